//! Two inputs read side by side.

use anyhow::{Result, bail, ensure};
use ufp::accuracy::{Batch, Reference, WideReference};
use ufp::round::Target;

use super::account::Account;
use super::places::Places;
use super::scales::Scales;
use super::shapes::{ensure_alike, unequal_lengths};
use crate::files::elements::dtype::with_element;
use crate::files::elements::element::Element;
use crate::files::{CHUNK, Input, Kind};
use crate::terminal::{Bar, Progress};

/// Takes each batch, after the number of elements before it.
type Consumer<'a> = &'a mut dyn FnMut(u64, Batch<'_>) -> Result<()>;

/// Results and references that are ready to be read in one order.
pub(in crate::files) struct Pair<'a, 'got, 'want, 'scales> {
    got: &'a mut Input<'got>,
    want: &'a mut Input<'want>,
    /// With the format of the accumulator.
    scales: Option<(Scales<'a, 'scales>, Option<Target>)>,
    /// That of the results and the references, and then those of each with the scales.
    accounts: Vec<Account>,
    bar: Bar,
}

impl<'a, 'got, 'want, 'scales> Pair<'a, 'got, 'want, 'scales> {
    /// An input without a shape pairs up with the other in C order.
    pub(in crate::files) fn line_up(
        got: &'a mut Input<'got>,
        want: &'a mut Input<'want>,
        scales: Option<(&'a mut Input<'scales>, Option<Target>)>,
    ) -> Result<(Self, Places)> {
        let bar = Bar::new();
        let progress: Progress<'_> = &|done, total| bar.show(done, total);
        ensure_alike(got, want)?;
        got.expect_results(want.dtype);
        let mut accounts = vec![Account::open(got, want)?];
        let scales = match scales {
            Some((input, accumulator)) => {
                accounts.extend([Account::open(got, input)?, Account::open(want, input)?]);
                Some((Scales::new(input, got, want, progress)?, accumulator))
            }
            None => None,
        };
        let both_transposed = got.is_transposed() && want.is_transposed() && scales.is_none();
        if !both_transposed {
            got.use_c_order(progress)?;
            want.use_c_order(progress)?;
        }
        let places = Places::new(got, want, both_transposed);
        Ok((
            Pair {
                got,
                want,
                scales,
                accounts,
                bar,
            },
            places,
        ))
    }

    /// Text references are read wide, unless `round_references` is set.
    pub(in crate::files) fn read(
        mut self,
        round_references: bool,
        consume: Consumer<'_>,
    ) -> Result<()> {
        let results = self.got.dtype;
        let is_wide =
            self.want.is_long_double() || self.want.kind == Kind::Text && !round_references;
        with_element!(results, T => if is_wide {
            self.read_as::<T, WideReference>(0.0.into(), |want, buffer| want.read_wide(buffer, results), consume)
        } else {
            with_element!(self.want.dtype, W => self.read_as::<T, W>(W::narrow(0.0), |want, buffer| want.read(buffer), consume))
        })?;

        let Pair { got, want, .. } = self;
        // A failed export must not pass for agreement. Two empty `.npy` files are deliberate.
        ensure!(
            got.elements_read() > 0 || got.shape.is_some() && want.shape.is_some(),
            "{} and {} hold no numbers",
            got.name,
            want.name
        );
        Ok(())
    }

    fn read_as<T: Element, W: Reference>(
        &mut self,
        filler: W,
        read_want: impl for<'b> Fn(&mut Input<'_>, &'b mut [W]) -> Result<&'b mut [W]>,
        consume: Consumer<'_>,
    ) -> Result<()> {
        // An archive may hold thousands of small arrays.
        let chunk = self.got.len.map_or(CHUNK, |len| {
            CHUNK.min(len.saturating_add(1).try_into().unwrap_or(CHUNK))
        });
        let step = if self.count_texts() > 1 { 1 } else { chunk };
        let (mut results, mut references) = (vec![T::zeroed(); chunk], vec![filler; chunk]);
        loop {
            let (start, mut count) = (self.got.elements_read(), 0);
            for (ours, theirs) in results.chunks_mut(step).zip(references.chunks_mut(step)) {
                let read = self.got.read(ours)?.len();
                if read != read_want(self.want, theirs)?.len() {
                    // So that the message has the lengths of short inputs.
                    self.got.read(&mut results)?;
                    read_want(self.want, &mut references)?;
                    bail!(unequal_lengths(self.got, self.want));
                }
                self.keep_up(read, read < step)?;
                count += read;
                if read < step {
                    break;
                }
            }
            let batch = Batch::new(&results[..count], &references[..count])?;
            match &mut self.scales {
                Some((scales, accumulator)) => {
                    consume(start, batch.scaled(&scales.take(), *accumulator)?)
                }
                None => consume(start, batch),
            }?;
            if count < chunk {
                return Ok(());
            }
            self.got.report(&|done, total| self.bar.show(done, total));
        }
    }

    /// Two or more must advance in step, to be accounted for.
    fn count_texts(&self) -> usize {
        let scales = self.scales.as_ref().map(|(scales, _)| scales.input.kind);
        let kinds = [self.got.kind, self.want.kind].into_iter().chain(scales);
        kinds.filter(|&kind| kind == Kind::Text).count()
    }

    /// Reads the scales of the last `count` results, and reviews what each input has left out.
    fn keep_up(&mut self, count: usize, is_end: bool) -> Result<()> {
        let left_out = [self.got.take_left_out(), self.want.take_left_out()];
        let (got, want) = ((&*self.got, &left_out[0]), (&*self.want, &left_out[1]));
        self.accounts[0].review(got, want, is_end)?;
        if let Some((scales, _)) = &mut self.scales {
            scales.read(count, is_end)?;
            let left_out = scales.input.take_left_out();
            self.accounts[1].review(got, (scales.input, &left_out), is_end)?;
            self.accounts[2].review(want, (scales.input, &left_out), is_end)?;
        }
        Ok(())
    }
}
