//! The three units.

use core::fmt;

/// A place value among a number's digits. The [crate page](crate#definitions) defines each.
///
/// ```
/// use ufp::{Backend, Unit};
///
/// // 42 is 101010 in binary.
/// let of_42 = |unit| Backend::best().eval(unit, 42.0_f32);
/// assert_eq!(of_42(Unit::Ufp), 32.0);
/// assert_eq!(of_42(Unit::Ulp), 32.0 * f32::EPSILON);
/// assert_eq!(of_42(Unit::Uls), 2.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// The unit in the first place: the place value of the leading nonzero digit.
    Ufp,
    /// The unit in the last place: the place value of the last digit that the format stores.
    Ulp,
    /// The unit in the least significant place: the place value of the last nonzero digit.
    Uls,
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Unit::Ufp => "ufp",
            Unit::Ulp => "ulp",
            Unit::Uls => "uls",
        })
    }
}
