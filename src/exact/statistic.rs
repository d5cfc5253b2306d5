//! The names of what can be read from some terms.

/// A reduction of floats to one number, which is exact until it is rounded once, ties to even.
///
/// [`Moments`](super::Moments) has the edge cases.
///
/// ```
/// use ufp::exact::Statistic;
///
/// let matrix = [[1e9 + 1.0, 0.1], [1e9 + 2.0, 0.1], [1e9 + 3.0, 0.1]];
/// let mut variances = [0.0_f64; 2];
/// Statistic::Variance { ddof: 1 }.of_columns(matrix.as_flattened(), &mut variances);
/// assert_eq!(variances, [1.0, 0.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Statistic {
    /// Σx.
    Sum,
    /// Σx / n.
    Mean,
    /// Σ(x − mean)² / (n − `ddof`).
    Variance {
        /// 0 for a population, and 1 for a sample.
        ddof: u64,
    },
    /// The square root of the exact variance.
    StdDev {
        /// 0 for a population, and 1 for a sample.
        ddof: u64,
    },
    /// The square root of Σx².
    Norm,
}
