//! A statistic of each row or column of a matrix: in floating point where that is sure, else in integers.

use super::accumulator::Accumulator;
use super::floating::{LANES, Lanes, UNSURE};
use super::integer::Take;
use super::matrix::Matrix;
use super::moments::Moments;
use super::statistic::Statistic;
use crate::backend::vector::has_default_modes;
use crate::float::sealed::Encoding;
use crate::unoptimized::for_index;
use crate::{Float, Rounding};

/// Takes the index of a line, and the bits of the results from that line on.
type Write<'a> = &'a mut dyn FnMut(usize, &[u64]);

/// Writes the [`sum`](super::sum) of each row of a matrix in row-major order, in any type.
///
/// # Panics
///
/// Unless `xs` is `out.len()` whole rows.
///
/// ```
/// let mut sums = [0.0_f64; 2];
/// ufp::exact::row_sums(&[1e100, 1.0, -1e100, 0.5, 0.25, 0.0], &mut sums);
/// assert_eq!(sums, [1.0, 0.75]);
/// ```
#[track_caller]
pub fn row_sums<T: Float, R: Float>(xs: &[T], out: &mut [R]) {
    Statistic::Sum.of_rows(xs, out);
}

/// Writes the [`sum`](super::sum) of each column of a matrix in row-major order, in any type.
///
/// # Panics
///
/// Unless `xs` is whole rows of `out.len()` elements.
///
/// ```
/// let mut sums = [0.0_f64; 2];
/// ufp::exact::column_sums(&[1e100, 0.5, 1.0, 0.25, -1e100, 0.0], &mut sums);
/// assert_eq!(sums, [1.0, 0.75]);
/// ```
#[track_caller]
pub fn column_sums<T: Float, R: Float>(xs: &[T], out: &mut [R]) {
    Statistic::Sum.of_columns(xs, out);
}

impl Statistic {
    /// Writes that of each row of a matrix in row-major order, in any type.
    ///
    /// # Panics
    ///
    /// Unless `xs` is `out.len()` whole rows.
    ///
    /// ```
    /// let mut norms = [0.0_f32; 2];
    /// ufp::exact::Statistic::Norm.of_rows(&[3.0, 4.0, 5.0, -12.0], &mut norms);
    /// assert_eq!(norms, [5.0, 13.0]);
    /// ```
    #[track_caller]
    pub fn of_rows<T: Float, R: Float>(self, xs: &[T], out: &mut [R]) {
        self.of_lines(Matrix::of_rows(T::any_slice(xs), out.len()), out);
    }

    /// Writes that of each column of a matrix in row-major order, in any type.
    ///
    /// # Panics
    ///
    /// Unless `xs` is whole rows of `out.len()` elements.
    #[track_caller]
    pub fn of_columns<T: Float, R: Float>(self, xs: &[T], out: &mut [R]) {
        self.of_lines(Matrix::of_columns(T::any_slice(xs), out.len()), out);
    }

    fn of_lines<R: Float>(self, matrix: Matrix<'_>, out: &mut [R]) {
        self.of_any_lines(matrix, R::ENCODING, &mut |first, bits| {
            let out = &mut out[first..first + bits.len()];
            for_index!(i < bits.len(), out[i] = R::with_stored_bits(bits[i]));
        });
    }

    fn of_any_lines(self, matrix: Matrix<'_>, encoding: Encoding, write: Write<'_>) {
        let is_long = matrix.has_contiguous_lines() && matrix.terms >= self.long_row();
        if matrix.terms == 0 || is_long || !has_default_modes() {
            for line in 0..matrix.lines {
                write(line, &[self.in_integers(matrix, line, encoding)]);
            }
        } else {
            self.side_by_side(matrix, encoding, write);
        }
    }

    #[inline(never)]
    fn side_by_side(self, matrix: Matrix<'_>, encoding: Encoding, write: Write<'_>) {
        let mut lanes = Lanes::new(self);
        let mut results = [0; LANES];
        for first in (0..matrix.lines).step_by(LANES) {
            let band = matrix.band(first..matrix.lines.min(first + LANES));
            let results = &mut results[..band.lines];
            if !lanes.estimate(band, encoding, results) {
                for (line, bits) in results.iter_mut().enumerate() {
                    if *bits == UNSURE {
                        *bits = self.in_integers(band, line, encoding);
                    }
                }
            }
            write(first, results);
        }
    }

    /// From this length, extraction gains more on a row than it costs to read its integer sums.
    fn long_row(self) -> usize {
        match self {
            Statistic::Sum => 64,
            _ => 200,
        }
    }

    fn in_integers(self, matrix: Matrix<'_>, line: usize, encoding: Encoding) -> u64 {
        let mut sum = Accumulator::new();
        let spread = |ddof, take| {
            let mut moments = Moments::new();
            matrix.read_line(line, &mut |xs| moments.add_any(xs));
            moments.spread(ddof, take, encoding)
        };
        match self {
            Statistic::Sum => {
                matrix.read_line(line, &mut |xs| sum.add_any(xs));
                sum.total.rounded(encoding, Rounding::TiesToEven)
            }
            Statistic::Mean => {
                matrix.read_line(line, &mut |xs| sum.add_any(xs));
                sum.total.divided_by(matrix.terms as u64, encoding)
            }
            Statistic::Norm => {
                matrix.read_line(line, &mut |xs| sum.add_any_products([xs; 2]));
                sum.total.root(encoding)
            }
            Statistic::Variance { ddof } => spread(ddof, Take::Value),
            Statistic::StdDev { ddof } => spread(ddof, Take::Root),
        }
    }
}
