//! The rounding modes.

/// The five rounding modes of IEEE 754.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// To the nearest number. A tie goes to the even integer significand, in odd bases too, and to
    /// the larger magnitude where both are odd, which needs p = 1.
    #[default]
    TiesToEven,
    /// To the nearest number. A tie goes to the larger magnitude.
    TiesToAway,
    /// To the nearest number of no greater magnitude.
    TowardZero,
    /// Up, toward +∞.
    TowardPositive,
    /// Down, toward −∞.
    TowardNegative,
}
