//! The five exception flags.

use core::fmt;
use core::ops::{BitAnd, BitOr, BitOrAssign};

/// The exceptions that an [`Arithmetic`](crate::flbeta::Arithmetic) has seen. The default is none.
///
/// ```
/// use ufp::flbeta::{Arithmetic, Flags, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::BINARY16, Rounding::TiesToEven);
/// assert!(fl.round_int(70_000).is_infinite());
/// let flags = fl.take_flags();
/// assert!(flags.overflow() && flags.inexact() && !flags.invalid());
/// assert_eq!(flags, Flags::OVERFLOW | Flags::INEXACT);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Flags(pub(in crate::flbeta) u8);

impl Flags {
    /// No flag.
    pub const NONE: Flags = Flags(0);
    /// Only [`inexact`](Self::inexact).
    pub const INEXACT: Flags = Flags(1);
    /// Only [`underflow`](Self::underflow).
    pub const UNDERFLOW: Flags = Flags(2);
    /// Only [`overflow`](Self::overflow).
    pub const OVERFLOW: Flags = Flags(4);
    /// Only [`divide_by_zero`](Self::divide_by_zero).
    pub const DIVIDE_BY_ZERO: Flags = Flags(8);
    /// Only [`invalid`](Self::invalid).
    pub const INVALID: Flags = Flags(16);

    /// Whether all of `other` are raised.
    #[must_use]
    pub const fn contains(self, other: Flags) -> bool {
        self.0 & other.0 == other.0
    }

    /// A result was rounded.
    #[must_use]
    pub const fn inexact(self) -> bool {
        self.contains(Flags::INEXACT)
    }

    /// A result was both [tiny](crate::flbeta::Tininess) and inexact.
    #[must_use]
    pub const fn underflow(self) -> bool {
        self.contains(Flags::UNDERFLOW)
    }

    /// A result, rounded with no bound on the exponent, exceeded the largest number.
    #[must_use]
    pub const fn overflow(self) -> bool {
        self.contains(Flags::OVERFLOW)
    }

    /// A finite nonzero number was divided by zero.
    #[must_use]
    pub const fn divide_by_zero(self) -> bool {
        self.contains(Flags::DIVIDE_BY_ZERO)
    }

    /// An operation made a NaN out of operands that were not NaN, or found no integer to give.
    #[must_use]
    pub const fn invalid(self) -> bool {
        self.contains(Flags::INVALID)
    }
}

impl BitOr for Flags {
    type Output = Flags;

    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

impl BitOrAssign for Flags {
    fn bitor_assign(&mut self, other: Flags) {
        *self = *self | other;
    }
}

impl BitAnd for Flags {
    type Output = Flags;

    fn bitand(self, other: Flags) -> Flags {
        Flags(self.0 & other.0)
    }
}

impl fmt::Debug for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = [
            self.inexact().then_some("inexact"),
            self.underflow().then_some("underflow"),
            self.overflow().then_some("overflow"),
            self.divide_by_zero().then_some("divide_by_zero"),
            self.invalid().then_some("invalid"),
        ];
        f.debug_set().entries(flags.into_iter().flatten()).finish()
    }
}
