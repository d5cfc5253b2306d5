//! The scales of a comparison, read beside its results.

use anyhow::{Result, ensure};

use super::shapes::ensure_alike;
use crate::files::{Element, Input};
use crate::terminal::Progress;

pub(in crate::files) struct Scales<'a, 'input> {
    pub(super) input: &'a mut Input<'input>,
    /// Those that are read, and not yet taken.
    values: Vec<f64>,
    /// 2 if one real scale serves both parts of a complex result.
    repeats: usize,
}

impl<'a, 'input> Scales<'a, 'input> {
    pub(in crate::files) fn new(
        input: &'a mut Input<'input>,
        got: &Input<'_>,
        want: &Input<'_>,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let is_normwise = match (got.shape.as_ref().or(want.shape.as_ref()), &input.shape) {
            (Some(ours), Some(theirs)) => {
                ours.is_complex && !theirs.is_complex && ours.dims == theirs.dims
            }
            _ => false,
        };
        for other in [got, want].into_iter().filter(|_| !is_normwise) {
            ensure_alike(other, input)?;
        }
        input.use_c_order(progress)?;
        Ok(Scales {
            input,
            values: Vec::new(),
            repeats: 1 + usize::from(is_normwise),
        })
    }

    /// Reads those of the next `count` results.
    pub(super) fn read(&mut self, count: usize, is_last: bool) -> Result<()> {
        let needed = count / self.repeats;
        let mut buffer = vec![0.0; needed + usize::from(is_last)];
        let scales = self.input.read_exactly(&mut buffer, &f64::from_text)?;
        ensure!(
            scales.len() == needed,
            "unequal lengths: {} does not hold one scale for each result",
            self.input.name
        );
        let repeated = |&scale| std::iter::repeat_n(scale, self.repeats);
        self.values.extend(scales.iter().flat_map(repeated));
        Ok(())
    }

    pub(super) fn take(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.values)
    }
}
