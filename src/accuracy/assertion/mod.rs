//! What [`assert_max_ulps!`](crate::assert_max_ulps) expands to. None of it is part of the API.
//!
//! ```text
//! macros ─▶ operands ─▶ column ─▶ batches ─▶ a Check ─▶ failure
//!                          └────▶ inputs ───────────────▲
//! ```

#![allow(missing_docs, reason = "it is public only for the macro")]

mod batches;
mod column;
mod failure;
mod inputs;
mod macros;
mod operands;
mod pointee;

use super::{Check, Error, Report};
use crate::round::Target;
use crate::{Float, in_default_environment};
use batches::{Count, Unequal, for_each_batch};
use column::Column;
use failure::{Failure, Refusal, culprit};
use inputs::Inputs;

pub use failure::OneLine;
pub use operands::traits;

/// Stands for the type of a column that is not given.
type Absent = &'static [f64];

/// The arguments of the macro.
pub struct Assertion<G, W, S = Absent, B = Absent, I = ()> {
    settings: Settings,
    got: G,
    want: W,
    scale: Option<S>,
    /// With a second reading of `want`.
    baseline: Option<(B, W)>,
    inputs: I,
}

#[derive(Clone, Copy, Default)]
struct Settings {
    bound: f64,
    floor: f64,
    accumulates_in: Option<Target>,
    allow_flush: bool,
    ulps_of: Option<Target>,
    signed_zeros: bool,
}

impl Settings {
    fn report(self) -> Result<Report, Error> {
        let mut report = Report::with_floor(self.floor)?;
        report.allow_flush = self.allow_flush;
        report.signed_zeros = self.signed_zeros;
        report.ulps_of = self.ulps_of;
        Ok(report)
    }
}

impl<G, W> Assertion<G, W> {
    pub fn new(bound: f64, got: G, want: W) -> Self {
        Assertion {
            settings: Settings {
                bound,
                ..Settings::default()
            },
            got,
            want,
            scale: None,
            baseline: None,
            inputs: (),
        }
    }
}

impl<G, W, S, B, I> Assertion<G, W, S, B, I> {
    pub fn floor(mut self, floor: f64) -> Self {
        self.settings.floor = floor;
        self
    }

    pub fn accumulates_in(mut self, format: Target) -> Self {
        self.settings.accumulates_in = Some(format);
        self
    }

    pub fn allow_flush(mut self, allow_flush: bool) -> Self {
        self.settings.allow_flush = allow_flush;
        self
    }

    pub fn ulps_of(mut self, format: Target) -> Self {
        self.settings.ulps_of = Some(format);
        self
    }

    pub fn signed_zeros(mut self, signed_zeros: bool) -> Self {
        self.settings.signed_zeros = signed_zeros;
        self
    }

    pub fn scale<C>(self, scale: C) -> Assertion<G, W, C, B, I> {
        Assertion {
            scale: Some(scale),
            settings: self.settings,
            got: self.got,
            want: self.want,
            baseline: self.baseline,
            inputs: self.inputs,
        }
    }

    pub fn baseline<C>(self, baseline: C) -> Assertion<G, W, S, C, I>
    where
        W: Clone,
    {
        Assertion {
            baseline: Some((baseline, self.want.clone())),
            settings: self.settings,
            got: self.got,
            want: self.want,
            scale: self.scale,
            inputs: self.inputs,
        }
    }

    pub fn input<C>(self, input: C) -> Assertion<G, W, S, B, (I, C)> {
        Assertion {
            inputs: (self.inputs, input),
            settings: self.settings,
            got: self.got,
            want: self.want,
            scale: self.scale,
            baseline: self.baseline,
        }
    }

    /// The bounds stand here, since a literal's type may still be open while the options are added.
    pub fn failure(self) -> Option<Failure<I::Picked>>
    where
        G: Column<Value: Float>,
        W: Column,
        S: Column<Value: Float>,
        B: Column<Value: Float>,
        I: Inputs,
    {
        let Assertion {
            settings,
            got,
            want,
            scale,
            baseline,
            inputs,
        } = self;
        let judge = || {
            if settings.bound.is_nan() || settings.bound < 0.0 {
                return Err(Refusal::Bound);
            }
            if settings.accumulates_in.is_some() && scale.is_none() {
                return Err(Refusal::NoScale);
            }
            let mut check = Check::new(settings.report()?, settings.bound, [u64::MAX]);
            let mut baseline_len = None;
            if let Some((baseline, want)) = baseline {
                let (error, len) = baseline_error(check.report(), baseline, want)?;
                (check, baseline_len) = (check.with_baseline(error)?, Some(len));
            }
            let columns = (got, want, scale);
            for_each_batch("results", columns, settings.accumulates_in, &mut |batch| {
                check.add(batch)
            })?;

            // Only now is the length known.
            let len = check.report().count();
            check.renumber([len], |index| index);
            if let Some(other) = baseline_len.filter(|&other| other != len) {
                return Err(Unequal(
                    Count::exactly("results", len),
                    Count::exactly(BASELINE, other),
                )
                .into());
            }
            let index = culprit(check.report()).map_or(0, |element| element.index);
            Ok((check, inputs.pick(index, len)?))
        };
        let cause = judge();
        let passes = matches!(&cause, Ok((check, _)) if check.passes());
        (!passes).then_some(Failure {
            bound: settings.bound,
            is_one: G::IS_ONE,
            cause,
        })
    }
}

const BASELINE: &str = "values of the baseline";

/// The largest absolute error, and the number of elements.
fn baseline_error(
    rules: &Report,
    baseline: impl Column<Value: Float>,
    want: impl Column,
) -> Result<(f64, u64), Refusal> {
    let (mut largest, mut len) = (Ok(0.0_f64), 0);
    for_each_batch(
        BASELINE,
        (baseline, want, None::<Absent>),
        None,
        &mut |batch| {
            largest = largest.and_then(|so_far| match rules.baseline_error(batch) {
                Ok(error) => Ok(in_default_environment(|| so_far.max(error))),
                Err(Error::BaselineMismatch(mut element)) => {
                    element.index += len;
                    Err(Error::BaselineMismatch(element))
                }
                other => other,
            });
            len += batch.len() as u64;
        },
    )?;
    Ok((largest?, len))
}
