//! A kernel and its reference, run over many inputs.

use core::fmt;

use super::summary::BLOCK;
use super::{Batch, Reference, Report};
use crate::Float;
use crate::unoptimized::for_index;

/// More inputs than this take years.
const TOO_MANY: u64 = 1 << 48;

/// Runs `kernel` and `reference` on each input, and measures the one against the other.
///
/// The inputs may be [`Floats`](super::Floats), [`edge_values`](super::edge_values) or anything else, such
/// as pairs. It takes constant memory. [`Report::sweep`] is the same with a report's settings.
///
/// With the `rayon` feature it runs on all cores, and only the last digits of the mean can differ. A
/// caller in a foreign floating-point mode keeps it on its own thread, since that mode may be under test.
///
/// # Panics
///
/// If there is no input, or the iterator promises more than 2^48.
///
/// ```
/// use ufp::accuracy::{Floats, sweep};
///
/// let floats = Floats::between(1.0_f32, 4.0).spread(100_000);
/// let swept = sweep(floats, |x| 1.0 / x.sqrt(), |x| 1.0 / f64::from(x).sqrt());
/// assert!(swept.report().is_within(1.5), "{swept}");
/// assert!(swept.worst_input().unwrap() < 1.1);
/// ```
#[track_caller]
pub fn sweep<X: Copy + Send, T: Float, W: Reference>(
    inputs: impl IntoIterator<Item = X, IntoIter: Send>,
    kernel: impl Fn(X) -> T + Sync,
    reference: impl Fn(X) -> W + Sync,
) -> Swept<X> {
    Report::new().sweep(inputs, kernel, reference)
}

impl Report {
    /// A [`sweep`] with this report's settings.
    ///
    /// # Panics
    ///
    /// As that does, and if the report is not empty.
    ///
    /// ```
    /// use ufp::accuracy::{Report, edge_values};
    ///
    /// let strict = Report::new().signed_zeros(true);
    /// let swept = strict.sweep(edge_values::<f32>(), |x| 0.0 - x, |x| -x);
    /// assert_eq!(swept.first_mismatch_input(), Some(0.0));
    /// ```
    #[track_caller]
    pub fn sweep<X: Copy + Send, T: Float, W: Reference>(
        self,
        inputs: impl IntoIterator<Item = X, IntoIter: Send>,
        kernel: impl Fn(X) -> T + Sync,
        reference: impl Fn(X) -> W + Sync,
    ) -> Swept<X> {
        self.assert_empty();
        let inputs = inputs.into_iter().fuse();
        let (at_least, _) = inputs.size_hint();
        assert!(
            at_least as u64 <= TOO_MANY,
            "{at_least} inputs are too many to try: `spread` fewer over their range"
        );
        let swept = run(self, inputs, &kernel, &reference);
        assert!(swept.report.count() > 0, "a sweep needs an input");
        swept
    }
}

/// What a [`sweep`] found. `Display` prints the report, and the inputs that it points to.
#[derive(Clone, Debug)]
#[must_use = "a sweep asserts nothing: judge its report"]
pub struct Swept<X> {
    report: Report,
    worst: Option<X>,
    first_mismatch: Option<X>,
}

impl<X: Copy> Swept<X> {
    /// The errors. Indices count the inputs.
    #[must_use]
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The first input with the [largest error](Report::max).
    #[must_use]
    pub fn worst_input(&self) -> Option<X> {
        self.worst
    }

    /// The input of the [first mismatch](Report::first_mismatch).
    #[must_use]
    pub fn first_mismatch_input(&self) -> Option<X> {
        self.first_mismatch
    }

    /// On one core.
    fn of<T: Float, W: Reference>(
        report: Report,
        inputs: impl Iterator<Item = X>,
        kernel: &impl Fn(X) -> T,
        reference: &impl Fn(X) -> W,
    ) -> Swept<X> {
        // A whole block of large inputs could overflow the stack.
        match size_of::<X>() {
            ..=32 => Swept::in_chunks::<BLOCK, T, W>(report, inputs, kernel, reference),
            33..=512 => Swept::in_chunks::<32, T, W>(report, inputs, kernel, reference),
            _ => Swept::in_chunks::<1, T, W>(report, inputs, kernel, reference),
        }
    }

    fn in_chunks<const N: usize, T: Float, W: Reference>(
        report: Report,
        mut inputs: impl Iterator<Item = X>,
        kernel: &impl Fn(X) -> T,
        reference: &impl Fn(X) -> W,
    ) -> Swept<X> {
        let mut swept = Swept {
            report,
            worst: None,
            first_mismatch: None,
        };
        let Some(first) = inputs.next() else {
            return swept;
        };
        // Without a default value, the first of each fills its array.
        let mut xs = [first; N];
        let mut got = [kernel(first); N];
        let mut want = [reference(first); N];
        let mut start = 1;
        loop {
            let len = N.min(start + fill(&mut xs[start..], &mut inputs));
            // A loop for each function lets either vectorise.
            for_index!(i < len - start, got[start + i] = kernel(xs[start + i]));
            for_index!(i < len - start, want[start + i] = reference(xs[start + i]));
            swept.add(
                &xs[..len],
                Batch::new(&got[..len], &want[..len]).expect("one length"),
            );
            if len < N {
                return swept;
            }
            start = 0;
        }
    }

    fn add(&mut self, xs: &[X], batch: Batch<'_>) {
        let start = self.report.count();
        self.report.add(batch);
        let among_these = |index: Option<u64>| Some(xs[index?.checked_sub(start)? as usize]);
        let first_mismatch = self.report.first_mismatch().map(|element| element.index);
        self.worst = among_these(self.report.worst_index()).or(self.worst);
        self.first_mismatch = among_these(first_mismatch).or(self.first_mismatch);
    }
}

/// Returns how many there were. On its own, it keeps the iterator in registers.
#[inline(never)]
fn fill<X>(slots: &mut [X], inputs: &mut impl Iterator<Item = X>) -> usize {
    for_index!(
        i < slots.len(),
        match inputs.next() {
            Some(x) => slots[i] = x,
            None => return i,
        }
    );
    slots.len()
}

#[cfg(not(feature = "rayon"))]
fn run<X: Copy, T: Float, W: Reference>(
    empty: Report,
    inputs: impl Iterator<Item = X>,
    kernel: &impl Fn(X) -> T,
    reference: &impl Fn(X) -> W,
) -> Swept<X> {
    Swept::of(empty, inputs, kernel, reference)
}

/// Each thread in turn draws a share from the one iterator, so it need not be one that splits.
#[cfg(feature = "rayon")]
fn run<X: Copy + Send, T: Float, W: Reference>(
    empty: Report,
    mut inputs: impl Iterator<Item = X> + Send,
    kernel: &(impl Fn(X) -> T + Sync),
    reference: &(impl Fn(X) -> W + Sync),
) -> Swept<X> {
    use alloc::boxed::Box;
    use alloc::vec::Vec;
    use rayon::iter::{ParallelBridge, ParallelIterator};

    use crate::backend::environment::Environment;

    if !Environment::current().is_default {
        return Swept::of(empty, inputs, kernel, reference);
    }
    // Short shares come first, so that a few inputs of a slow reference fill the cores too.
    let mut drawn = 0_u64;
    let shares = core::iter::from_fn(move || {
        let longest = (1 << 17) / size_of::<X>().max(4) as u64;
        let len = (drawn / 256).max(16).min(longest).next_power_of_two();
        let (start, mut share) = (drawn, alloc::vec![inputs.next()?; len as usize]);
        let len = 1 + fill(&mut share[1..], &mut inputs);
        share.truncate(len);
        drawn += len as u64;
        Some((start, share))
    });
    let of_share = |(start, share): (u64, Vec<X>)| {
        // A thread of the pool may have inherited another mode.
        let mut swept = crate::in_default_environment(|| {
            Swept::of(empty.clone(), share.into_iter(), kernel, reference)
        });
        swept.report.renumber(|index| start + index);
        Box::new(swept)
    };
    let unite = |mut ours: Box<Swept<X>>, theirs: Box<Swept<X>>| {
        ours.report.unite(&theirs.report).expect("one setting");
        let mismatch_index = |report: &Report| report.first_mismatch().map(|element| element.index);
        if ours.report.worst_index() == theirs.report.worst_index() {
            ours.worst = theirs.worst;
        }
        if mismatch_index(&ours.report) == mismatch_index(&theirs.report) {
            ours.first_mismatch = theirs.first_mismatch;
        }
        ours
    };
    let whole = shares.par_bridge().map(of_share).reduce_with(unite);
    *whole.unwrap_or_else(|| of_share((0, Vec::new())))
}

impl<X: fmt::Debug> fmt::Display for Swept<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(x) = &self.worst {
            writeln!(f, "worst input          {x:?}")?;
        }
        if let Some(x) = &self.first_mismatch {
            writeln!(f, "first mismatch input {x:?}")?;
        }
        self.report.fmt(f)
    }
}
