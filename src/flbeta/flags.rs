//! The five exception flags.

use core::fmt;

/// The exceptions that an [`Arithmetic`](super::Arithmetic) has seen. The default is none.
///
/// ```
/// use ufp::flbeta::{Arithmetic, Format, Rounding};
///
/// let fl = Arithmetic::new(Format::BINARY16, Rounding::TiesToEven);
/// assert!(fl.round_int(70_000).is_infinite());
/// let flags = fl.take_flags();
/// assert!(flags.overflow() && flags.inexact() && !flags.invalid());
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Flags(pub(super) u8);

impl Flags {
    pub(super) const INEXACT: u8 = 1;
    pub(super) const UNDERFLOW: u8 = 2;
    pub(super) const OVERFLOW: u8 = 4;
    pub(super) const DIVIDE_BY_ZERO: u8 = 8;
    pub(super) const INVALID: u8 = 16;

    /// A result was rounded.
    #[must_use]
    pub const fn inexact(self) -> bool {
        self.0 & Flags::INEXACT != 0
    }

    /// A result was both [tiny](super::Tininess) and inexact.
    #[must_use]
    pub const fn underflow(self) -> bool {
        self.0 & Flags::UNDERFLOW != 0
    }

    /// A result, rounded with no bound on the exponent, exceeded the largest number.
    #[must_use]
    pub const fn overflow(self) -> bool {
        self.0 & Flags::OVERFLOW != 0
    }

    /// A finite nonzero number was divided by zero.
    #[must_use]
    pub const fn divide_by_zero(self) -> bool {
        self.0 & Flags::DIVIDE_BY_ZERO != 0
    }

    /// An operation made a NaN out of operands that were not NaN.
    #[must_use]
    pub const fn invalid(self) -> bool {
        self.0 & Flags::INVALID != 0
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
