//! The sums of a matrix's rows or columns, many at a time.

use super::accumulator::Accumulator;
use super::floating::{Compensated, narrowed};
use crate::any_slice::{AnySlice, with_slice};
use crate::backend::vector::has_default_modes;
use crate::float::sealed::{Encoding, Sealed};
use crate::float::{Fields, with_type};
use crate::unoptimized::for_index;
use crate::{Backend, Float, Rounding};

/// Sums side by side.
const WIDTH: usize = 256;
/// Terms of each that are added between a load and a store of the running sums.
const DEPTH: usize = 4;
/// From this length, a row is quicker on its own.
const LONG_ROW: usize = 64;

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
    let len = terms_per_sum(xs.len(), out.len());
    fill(
        Matrix {
            xs: T::any_slice(xs),
            len,
            between_sums: len,
            between_terms: 1,
        },
        out,
    );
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
    let len = terms_per_sum(xs.len(), out.len());
    fill(
        Matrix {
            xs: T::any_slice(xs),
            len,
            between_sums: 1,
            between_terms: out.len(),
        },
        out,
    );
}

#[track_caller]
fn terms_per_sum(terms: usize, sums: usize) -> usize {
    assert!(
        terms.is_multiple_of(sums),
        "{terms} terms do not divide into {sums} sums"
    );
    terms.checked_div(sums).unwrap_or(0)
}

fn fill<R: Float>(matrix: Matrix<'_>, out: &mut [R]) {
    let mut bits = [0; WIDTH];
    for (first, out) in (0..).step_by(WIDTH).zip(out.chunks_mut(WIDTH)) {
        matrix.sums(first, R::ENCODING, &mut bits[..out.len()]);
        for_index!(i < out.len(), out[i] = R::with_stored_bits(bits[i]));
    }
}

/// Each sum has `len` terms.
struct Matrix<'a> {
    xs: AnySlice<'a>,
    len: usize,
    between_sums: usize,
    between_terms: usize,
}

/// The fields of a [`Compensated`] for each lane.
#[repr(C, align(64))]
struct Lanes {
    sums: [f64; WIDTH],
    errors: [f64; WIDTH],
    doubts: [f64; WIDTH],
    /// The sums of the terms scaled down, which only a term's ∞ or NaN makes other than finite.
    specials: [f64; WIDTH],
    terms: [[f64; WIDTH]; DEPTH],
}

impl Matrix<'_> {
    /// Up to [`WIDTH`] sums, from the one with the index `first`.
    fn sums(&self, first: usize, encoding: Encoding, out: &mut [u64]) {
        let is_long = self.between_terms == 1 && self.len >= LONG_ROW;
        if self.len == 0 || is_long || !has_default_modes() {
            return (first..)
                .zip(out)
                .for_each(|(index, bits)| *bits = self.one_sum(index, encoding));
        }
        let (backend, width) = (Backend::best(), out.len());
        let mut lanes = Lanes {
            sums: [Compensated::EMPTY.sum; WIDTH],
            errors: [0.0; WIDTH],
            doubts: [0.0; WIDTH],
            specials: [0.0; WIDTH],
            terms: [[0.0; WIDTH]; DEPTH],
        };
        let done = self.add_while_exact(backend, first, &mut lanes.sums[..width]);
        for start in (done..self.len).step_by(DEPTH) {
            for (term, row) in (start..).zip(&mut lanes.terms) {
                match &mut row[..width] {
                    row if term < self.len => self.load(backend, first, term, row),
                    row => row.fill(-0.0),
                }
            }
            backend.vectorize(
                #[inline(always)]
                || lanes.add_terms(width),
            );
        }
        let is_open = backend.vectorize(
            #[inline(always)]
            || lanes.round(width),
        );
        with_type!(encoding, R => lanes.write::<R>(backend, out));
        for lane in (0..width)
            .take_while(|_| is_open)
            .filter(|&lane| lanes.sums[lane].is_nan())
        {
            let Fields {
                exponent,
                quiet,
                magnitude,
                ..
            } = with_type!(encoding, R => Fields::of::<R>());
            out[lane] = match lanes.specials[lane] {
                f64::INFINITY => exponent,
                f64::NEG_INFINITY => exponent | (magnitude + 1),
                special if special.is_nan() => exponent | quiet,
                _ => self.one_sum(first + lane, encoding),
            };
        }
    }

    /// Columns of `f32` mostly add up in `f64` with no error at all. Returns the rows that did.
    fn add_while_exact(&self, backend: Backend, first: usize, sums: &mut [f64]) -> usize {
        const ROWS: usize = 8;
        let (AnySlice::Binary32(xs), 1) = (self.xs, self.between_sums) else {
            return 0;
        };
        let (width, mut next, mut done) = (sums.len(), [0.0; WIDTH], 0);
        while done + ROWS <= self.len {
            let rows: [&[f32]; ROWS] =
                core::array::from_fn(|row| &xs[first + (done + row) * self.between_terms..]);
            let is_exact = backend.vectorize(
                #[inline(always)]
                || add_plainly(sums, rows, &mut next[..width]),
            );
            if !is_exact {
                break;
            }
            sums.copy_from_slice(&next[..width]);
            done += ROWS;
        }
        done
    }

    /// One term of each sum.
    fn load(&self, backend: Backend, first: usize, term: usize, row: &mut [f64]) {
        let (start, stride) = (
            first * self.between_sums + term * self.between_terms,
            self.between_sums,
        );
        if stride > 1 {
            return with_slice!(self.xs, xs => for_index!(i < row.len(), row[i] = Sealed::widened(xs[start + i * stride])));
        }
        self.xs
            .part(start..start + row.len())
            .write_doubles(backend, row);
    }

    fn one_sum(&self, index: usize, encoding: Encoding) -> u64 {
        let (mut sum, start) = (Accumulator::new(), index * self.between_sums);
        if self.between_terms == 1 {
            sum.add_any(self.xs.part(start..start + self.len));
        } else {
            with_slice!(self.xs, xs => for_index!(i < self.len, sum.add(xs[start + i * self.between_terms])));
        }
        sum.total.rounded(encoding, Rounding::TiesToEven)
    }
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

impl Lanes {
    #[inline(always)]
    fn get(&self, lane: usize) -> Compensated {
        Compensated {
            sum: self.sums[lane],
            errors: self.errors[lane],
            doubt: self.doubts[lane],
        }
    }

    #[inline(always)]
    fn add_terms(&mut self, width: usize) {
        const SHRINK: f64 = 1.0 / (1_u128 << 80) as f64;
        for_index!(lane < WIDTH.min(width.next_multiple_of(8)), {
            let (mut sum, mut special) = (self.get(lane), self.specials[lane]);
            for_index!(row < DEPTH, {
                sum = sum.plus(self.terms[row][lane]);
                special += self.terms[row][lane] * SHRINK;
            });
            (self.sums[lane], self.errors[lane], self.doubts[lane]) =
                (sum.sum, sum.errors, sum.doubt);
            self.specials[lane] = special;
        });
    }

    /// Leaves [`Compensated::nearest`] in `sums` and `errors`. Returns whether one is not sure.
    #[inline(always)]
    fn round(&mut self, width: usize) -> bool {
        let mut is_open = false;
        for_index!(lane < WIDTH.min(width), {
            (self.sums[lane], self.errors[lane]) = self.get(lane).nearest();
            is_open |= self.sums[lane].is_nan();
        });
        is_open
    }

    fn write<R: Float>(&self, backend: Backend, out: &mut [u64]) {
        backend.vectorize(
            #[inline(always)]
            || {
                for_index!(
                    lane < WIDTH.min(out.len()),
                    out[lane] = narrowed::<R>(self.sums[lane], self.errors[lane])
                )
            },
        );
    }
}
