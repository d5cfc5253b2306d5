//! `ufp diff`.

mod archives;
mod args;
mod listing;
mod single;
mod verdict;

use std::collections::BTreeSet;

use anyhow::Result;

use crate::files::Source;
use archives::diff_archives;
use single::diff_one;

pub(crate) use args::Args;

/// The files that the arguments name.
struct Sources {
    got: Source,
    want: Source,
    scales: Option<Source>,
    baseline: Option<Source>,
}

pub(crate) fn run(mut args: Args) -> Result<bool> {
    let text = &mut args.reading.text;
    (text.is_judged, text.by_position, text.ulps_of) = (true, args.by_position, args.ulps_of);
    args.ensure_valid()?;
    let mut sources = Sources::open(&args)?;
    match (
        sources.got.keys(),
        sources.want.keys(),
        args.want_options().key,
    ) {
        (Some(ours), Some(theirs), None) => {
            diff_archives(&args, &mut sources, [ours, theirs].map(BTreeSet::from_iter))
        }
        _ => diff_one(&args, &mut sources),
    }
}

impl Sources {
    fn open(args: &Args) -> Result<Sources> {
        let got = Source::open(&args.got, &args.reading)?;
        let mut want = Source::open(&args.want, &args.want_options())?;
        let scales = args
            .scale
            .as_ref()
            .map(|path| Source::open(path, &args.scale_options()));
        let baseline = args
            .baseline
            .as_ref()
            .map(|path| Source::open(path, &args.baseline_options()));
        let (scales, baseline) = (scales.transpose()?, baseline.transpose()?);

        // A shared option may be meant for one side only, but not for neither.
        let key = args.reading.key.as_deref();
        got.ensure_obeys(key).or_else(|_| want.ensure_obeys(key))?;
        want.ensure_obeys(args.want_key.as_deref())?;
        if let Some(baseline) = &baseline {
            baseline.ensure_obeys(args.baseline_key.as_deref())?;
            want.make_rereadable()?;
        }
        Ok(Sources {
            got,
            want,
            scales,
            baseline,
        })
    }
}
