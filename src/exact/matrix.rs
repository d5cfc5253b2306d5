//! A matrix as lines of terms, which are its rows or its columns. Each line gives one result.

use core::ops::Range;

use crate::any_slice::{AnySlice, with_slice};
use crate::float::sealed::Sealed;
use crate::unoptimized::for_index;
use crate::{Backend, Float};

/// Term `t` of line `l` is `xs[l·between_lines + t·between_terms]`.
#[derive(Clone, Copy)]
pub(super) struct Matrix<'a> {
    xs: AnySlice<'a>,
    pub(super) lines: usize,
    /// In each line.
    pub(super) terms: usize,
    between_lines: usize,
    between_terms: usize,
}

impl<'a> Matrix<'a> {
    #[track_caller]
    pub(super) fn of_rows(xs: AnySlice<'a>, lines: usize) -> Matrix<'a> {
        let terms = terms_per_line(xs.len(), lines);
        Matrix {
            xs,
            lines,
            terms,
            between_lines: terms,
            between_terms: 1,
        }
    }

    #[track_caller]
    pub(super) fn of_columns(xs: AnySlice<'a>, lines: usize) -> Matrix<'a> {
        Matrix {
            xs,
            lines,
            terms: terms_per_line(xs.len(), lines),
            between_lines: 1,
            between_terms: lines,
        }
    }

    pub(super) fn has_contiguous_lines(self) -> bool {
        self.between_terms == 1
    }

    /// Only these lines.
    pub(super) fn band(self, lines: Range<usize>) -> Matrix<'a> {
        let len = self.xs.len();
        Matrix {
            xs: self.xs.part(len.min(lines.start * self.between_lines)..len),
            lines: lines.len(),
            ..self
        }
    }

    /// The same terms in up to `most_lines` shorter lines, if it has few columns.
    ///
    /// Several rows are read as one, so line `l` is a part of the old line `l % lines`. The last
    /// row may be cut short.
    pub(super) fn folded(self, most_lines: usize) -> Matrix<'a> {
        if (self.between_lines, self.between_terms) != (1, self.lines) {
            return self;
        }
        // Each row costs a step, and so does each line, when the parts are merged. A square has the fewest.
        let square = (self.terms / self.lines).isqrt();
        let folds = square.min(most_lines / self.lines).max(1);
        Matrix {
            lines: self.lines * folds,
            terms: self.terms.div_ceil(folds),
            between_terms: self.lines * folds,
            ..self
        }
    }

    /// Writes one term of each line, and returns how many lines have that term.
    #[inline]
    pub(super) fn load(self, term: usize, backend: Backend, out: &mut [f64]) -> usize {
        if term >= self.terms {
            return 0;
        }
        let (start, stride) = (term * self.between_terms, self.between_lines);
        if stride > 1 {
            with_slice!(self.xs, xs => {
                for_index!(i < self.lines, out[i] = Sealed::widened(xs[start + i * stride]));
            });
            return self.lines;
        }
        let len = self.lines.min(self.xs.len() - start);
        self.xs
            .part(start..start + len)
            .write_doubles(backend, &mut out[..len]);
        len
    }

    /// Some terms from `first` on, each of all lines, if those are `f32` that lie side by side.
    #[inline]
    pub(super) fn singles<const ROWS: usize>(self, first: usize) -> Option<[&'a [f32]; ROWS]> {
        let (AnySlice::Binary32(xs), 1) = (self.xs, self.between_lines) else {
            return None;
        };
        let start = |row| (first + row) * self.between_terms;
        (first + ROWS <= self.terms && start(ROWS - 1) + self.lines <= xs.len())
            .then(|| core::array::from_fn(|row| &xs[start(row)..]))
    }

    /// Hands all terms of a line to `add`, in slices of their own type.
    pub(super) fn read_line(self, line: usize, add: &mut dyn FnMut(AnySlice<'_>)) {
        let xs = self.band(line..line + 1).xs;
        if self.has_contiguous_lines() {
            return add(xs.part(0..self.terms));
        }
        with_slice!(xs, xs => gather(xs, self.between_terms, self.terms, add));
    }
}

fn gather<T: Float>(xs: &[T], stride: usize, terms: usize, add: &mut dyn FnMut(AnySlice<'_>)) {
    let mut buffer = [T::with_stored_bits(0); 256];
    for first in (0..terms).step_by(buffer.len()) {
        let len = buffer.len().min(terms - first);
        for_index!(i < len, buffer[i] = xs[(first + i) * stride]);
        add(T::any_slice(&buffer[..len]));
    }
}

#[track_caller]
fn terms_per_line(terms: usize, lines: usize) -> usize {
    assert!(
        terms.is_multiple_of(lines),
        "{terms} terms do not divide into {lines} sums"
    );
    terms.checked_div(lines).unwrap_or(0)
}
