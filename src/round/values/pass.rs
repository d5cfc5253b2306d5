//! One pass over a slice of `f64` or `f32`.

use super::grid::Grid;
use super::mode::Choice;
use super::{scalars, vectors};
use crate::Float;
use crate::backend::vector::{Isa, Stream, Task};

pub(super) struct Pass<'a, T: Float> {
    pub(super) stream: Stream<'a, T::StoredBits>,
    pub(super) grid: Grid,
    pub(super) choice: Choice,
}

impl<T: Float> Task for Pass<'_, T> {
    type Output = ();

    #[inline(always)]
    fn in_vectors<I: Isa>(self, isa: I) {
        vectors::round::<I, T>(isa, self.stream, self.grid, self.choice);
    }

    fn in_scalars(self) {
        scalars::round::<T>(self.stream, &self.grid, self.choice);
    }
}
