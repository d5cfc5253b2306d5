//! A statistic of many lines at once, each in a lane of plain loops that the compiler vectorises.
//!
//! A lane does this in [`Compensated`] numbers, for its n terms x:
//!
//! ```text
//! sum       Σx
//! mean      Σx / n
//! norm      √Σx²
//! variance  (n·Σd² − (Σd)²) / n / (n − ddof)      where d = x − the first term
//! ```
//!
//! The variance is the same around any origin. Around one of the terms its numerator is at least
//! Σd², so the subtraction cancels at most log₂ n bits, however large the mean.

use super::compensated::Compensated;
use crate::exact::matrix::Matrix;
use crate::exact::statistic::Statistic;
use crate::float::sealed::Encoding;
use crate::float::{Fields, with_type};
use crate::unoptimized::for_index;
use crate::{Backend, Float};

/// Lines side by side.
pub(crate) const LANES: usize = 256;
/// Few columns are folded into up to so many lanes. More would only take longer to merge.
const FOLDED_LANES: usize = 64;
/// Terms of each that are loaded at a time.
const DEPTH: usize = 4;
/// In place of a result that floating point cannot prove. No result has these bits.
pub(crate) const UNSURE: u64 = u64::MAX;

/// A [`Compensated`] for each lane, field by field.
#[repr(align(64))]
struct Numbers {
    sums: [f64; LANES],
    errors: [f64; LANES],
    doubts: [f64; LANES],
}

impl Numbers {
    const ZEROS: Numbers = Numbers {
        sums: [0.0; LANES],
        errors: [0.0; LANES],
        doubts: [0.0; LANES],
    };

    #[inline(always)]
    fn get(&self, lane: usize) -> Compensated {
        Compensated {
            sum: self.sums[lane],
            errors: self.errors[lane],
            doubt: self.doubts[lane],
        }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, number: Compensated) {
        self.sums[lane] = number.sum;
        self.errors[lane] = number.errors;
        self.doubts[lane] = number.doubt;
    }

    fn clear(&mut self, width: usize) {
        clear(&mut self.sums, width);
        clear(&mut self.errors, width);
        clear(&mut self.doubts, width);
    }

    fn merge(&mut self, whole: usize, part: usize) {
        self.set(whole, self.get(whole).add(self.get(part)));
    }
}

/// Evaluates `$body` for each lane in use, and for the idle ones that fill up the last vector.
///
/// The body reaches all arrays through `$lanes`. With a pointer for each, the compiler could not
/// see that they are apart, and would not vectorise it.
macro_rules! for_lanes {
    ($self:ident, |$lanes:ident, $lane:ident| $body:expr) => {{
        let (width, $lanes) = ($self.width.next_multiple_of(8), &mut *$self);
        $lanes.backend.vectorize(
            #[inline(always)]
            move || for_index!($lane < LANES.min(width), $body),
        )
    }};
}

/// Room to work out one statistic, for one band of lines after the other.
///
/// The arrays come first and in this order, so that each starts on a cache line.
#[repr(C)]
pub(crate) struct Lanes {
    /// Σx or Σd, and in the end the statistic.
    values: Numbers,
    /// Σx² or Σd².
    squares: Numbers,
    /// The sum of the terms, or for a norm of their magnitudes, [`shrunk`]. Only ∞ and NaN count.
    specials: [f64; LANES],
    /// The term that adds nothing: the first for a variance, and otherwise −0.
    origins: [f64; LANES],
    /// The next terms.
    terms: [[f64; LANES]; DEPTH],
    /// The lanes in use.
    width: usize,
    statistic: Statistic,
    backend: Backend,
}

impl Lanes {
    #[inline]
    pub(crate) fn new(statistic: Statistic) -> Lanes {
        Lanes {
            // With this call first, the arrays are cleared in place and not copied.
            backend: Backend::best(),
            statistic,
            width: 0,
            values: Numbers::ZEROS,
            squares: Numbers::ZEROS,
            specials: [0.0; LANES],
            origins: [0.0; LANES],
            terms: [[0.0; LANES]; DEPTH],
        }
    }

    /// Writes the bits of each line's statistic, or [`UNSURE`]. Returns whether all are sure.
    ///
    /// The band has 1 to [`LANES`] lines, which have terms.
    pub(crate) fn estimate(
        &mut self,
        band: Matrix<'_>,
        encoding: Encoding,
        out: &mut [u64],
    ) -> bool {
        let folded = band.folded(FOLDED_LANES);
        self.width = folded.lines;
        self.clear();
        self.choose_origins(band);
        self.add(folded);
        self.merge_into(band.lines);
        self.finish(band.terms as u64);
        with_type!(encoding, R => self.write::<R>(out))
    }

    fn needs_squares(&self) -> bool {
        !matches!(self.statistic, Statistic::Sum | Statistic::Mean)
    }

    fn clear(&mut self) {
        self.values.clear(self.width);
        if self.needs_squares() {
            self.squares.clear(self.width);
        }
        clear(&mut self.specials, self.width);
    }

    fn choose_origins(&mut self, band: Matrix<'_>) {
        if let Statistic::Variance { .. } | Statistic::StdDev { .. } = self.statistic {
            band.load(0, self.backend, &mut self.origins);
            for lane in band.lines..self.width {
                self.origins[lane] = self.origins[lane - band.lines];
            }
        } else {
            clear(&mut self.origins, self.width);
        }
    }

    fn add(&mut self, matrix: Matrix<'_>) {
        let done = match self.statistic {
            Statistic::Sum | Statistic::Mean => self.add_while_exact(matrix),
            _ => 0,
        };
        for first in (done..matrix.terms).step_by(DEPTH) {
            for (term, row) in (first..).zip(&mut self.terms) {
                let missing = matrix.load(term, self.backend, row)..self.width;
                if !missing.is_empty() {
                    row[missing.clone()].copy_from_slice(&self.origins[missing]);
                }
            }
            let rows = 0..DEPTH.min(matrix.terms - first);
            match self.statistic {
                Statistic::Sum | Statistic::Mean => self.add_values(),
                Statistic::Norm => rows.for_each(|row| self.add_square(row)),
                _ => rows.for_each(|row| self.add_deviation(row)),
            }
        }
    }

    /// Columns of `f32` mostly add up in `f64` with no error at all. Returns the terms that did.
    fn add_while_exact(&mut self, matrix: Matrix<'_>) -> usize {
        const ROWS: usize = 8;
        let sums = &mut self.values.sums[..self.width];
        let next = &mut self.terms[0][..self.width];
        let mut done = 0;
        while let Some(rows) = matrix.singles::<ROWS>(done) {
            let is_exact = self.backend.vectorize(
                #[inline(always)]
                || add_plainly(sums, rows, next),
            );
            if !is_exact {
                break;
            }
            sums.copy_from_slice(next);
            done += ROWS;
        }
        done
    }

    /// All rows at once, since the step for one is quicker than its loads and stores.
    fn add_values(&mut self) {
        for_lanes!(self, |lanes, lane| {
            let (mut sum, mut special) = (lanes.values.get(lane), lanes.specials[lane]);
            for_index!(row < DEPTH, {
                let x = lanes.terms[row][lane];
                sum = sum.plus(x);
                special += shrunk(x);
            });
            lanes.values.set(lane, sum);
            lanes.specials[lane] = special;
        });
    }

    fn add_square(&mut self, row: usize) {
        for_lanes!(self, |lanes, lane| {
            let x = lanes.terms[row][lane];
            let squares = lanes.squares.get(lane).add(Compensated::product(x, x));
            lanes.squares.set(lane, squares);
            lanes.specials[lane] += shrunk(x.abs());
        });
    }

    fn add_deviation(&mut self, row: usize) {
        for_lanes!(self, |lanes, lane| {
            let x = lanes.terms[row][lane];
            let d = Compensated::difference(x, lanes.origins[lane]);
            let (sum, squares) = (lanes.values.get(lane), lanes.squares.get(lane));
            lanes.values.set(lane, sum.add(d));
            lanes.squares.set(lane, squares.add(d.square_of_pair()));
            lanes.specials[lane] += shrunk(x);
        });
    }

    /// Undoes [`Matrix::folded`].
    fn merge_into(&mut self, lines: usize) {
        for part in (lines..self.width).rev() {
            let whole = part - lines;
            self.values.merge(whole, part);
            if self.needs_squares() {
                self.squares.merge(whole, part);
            }
            self.specials[whole] += self.specials[part];
        }
        self.width = lines;
    }

    /// Turns the sums of `count` terms into the statistic.
    fn finish(&mut self, count: u64) {
        match self.statistic {
            Statistic::Sum => {}
            Statistic::Mean => self.divide(count),
            Statistic::Variance { ddof } => self.find_variances(count, ddof),
            Statistic::StdDev { ddof } => {
                self.find_variances(count, ddof);
                self.take_roots();
            }
            Statistic::Norm => {
                core::mem::swap(&mut self.values, &mut self.squares);
                self.take_roots();
            }
        }
    }

    fn find_variances(&mut self, count: u64, ddof: u64) {
        for_lanes!(self, |lanes, lane| {
            let (sum, squares) = (lanes.values.get(lane), lanes.squares.get(lane));
            let numerator = squares.times(count as f64).sub(sum.squared());
            lanes.values.set(lane, numerator);
        });
        self.divide(count);
        self.divide(count.saturating_sub(ddof));
    }

    /// By 0, it makes every result unsure.
    fn divide(&mut self, count: u64) {
        for_lanes!(self, |lanes, lane| {
            let quotient = lanes.values.get(lane).over(count as f64);
            lanes.values.set(lane, quotient);
        });
    }

    fn take_roots(&mut self) {
        for_lanes!(self, |lanes, lane| {
            lanes.values.set(lane, lanes.values.get(lane).root());
        });
    }

    fn write<R: Float>(&self, out: &mut [u64]) -> bool {
        let fields = const { Fields::of::<R>() };
        let nan = fields.exponent | fields.quiet;
        let (of_infinity, of_minus_infinity) = match self.statistic {
            Statistic::Variance { .. } | Statistic::StdDev { .. } => (nan, nan),
            _ => (fields.exponent, fields.exponent | (fields.magnitude + 1)),
        };
        self.backend.vectorize(
            #[inline(always)]
            move || {
                let mut unsure = 0;
                for_index!(lane < LANES.min(out.len()), {
                    let bits = match (self.specials[lane], self.values.get(lane).rounded::<R>()) {
                        (f64::INFINITY, _) => of_infinity,
                        (f64::NEG_INFINITY, _) => of_minus_infinity,
                        (f64::MIN..=f64::MAX, Some(bits)) => bits,
                        (f64::MIN..=f64::MAX, None) => UNSURE,
                        _ => nan,
                    };
                    out[lane] = bits;
                    unsure += (bits == UNSURE) as u64;
                });
                unsure == 0
            },
        )
    }
}

/// Sets the first lanes to −0, which adds nothing even to a zero. Unlike `fill`, it is quick unoptimised.
fn clear(lanes: &mut [f64; LANES], width: usize) {
    static NEGATIVE_ZEROS: [f64; LANES] = [-0.0; LANES];
    lanes[..width].copy_from_slice(&NEGATIVE_ZEROS[..width]);
}

/// So small that no sum of finite terms overflows.
#[inline(always)]
fn shrunk(x: f64) -> f64 {
    x * (1.0 / (1_u128 << 80) as f64)
}

/// Writes each sum plus its terms to `next`. Returns whether all are finite and exact.
#[inline(always)]
fn add_plainly<const ROWS: usize>(
    sums: &[f64],
    mut rows: [&[f32]; ROWS],
    next: &mut [f64],
) -> bool {
    let (width, mut misses) = (next.len(), 0);
    let sums = &sums[..width];
    for_index!(row < ROWS, rows[row] = &rows[row][..width]);
    for_index!(lane < width, {
        let mut sum = sums[lane];
        for_index!(row < ROWS, {
            let (before, term) = (sum, f64::from(rows[row][lane]));
            sum = before + term;
            // Taking the larger operand off again is exact, so an error shows in one of these.
            misses |= u64::from((sum - before != term) | (sum - term != before));
        });
        next[lane] = sum;
    });
    misses == 0
}
