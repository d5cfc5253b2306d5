//! `ufp round`.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use clap::ValueEnum;
use ufp::flbeta::{Arithmetic, Format};
use ufp::round::{Rounder, Target};

use crate::files::{Element, Operation, ReadOptions, Writing, rounded_to_odd, transform};
use crate::mode::Mode;
use crate::terminal;

/// Round each number in a file to a narrower format, and keep it in its type
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// binary32, tf32, binary16, bfloat16, e5m2, e4m3, e3m2, e2m3, e2m1, or your own: p=5,emin=-6,emax=7
    format: Target,
    /// A .npy, .npz, safetensors, raw binary or text file, or - for standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// ties-to-even, ties-to-away, toward-zero, toward-positive, toward-negative or stochastic
    #[arg(long, visible_alias = "rounding", default_value = "ties-to-even")]
    mode: String,
    /// For stochastic rounding [default: a random one, which is printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Give the largest number for infinity and every overflow
    #[arg(long)]
    saturate: bool,
    /// Give zero for a subnormal result
    #[arg(long)]
    flush_subnormals: bool,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: ReadOptions,
}

const EXAMPLES: &str = "\
Examples:
  echo 0.3 | ufp round e4m3
  ufp round bf16 weights.npy -o rounded.npy --mode stochastic --seed 1
  ufp round e5m2 model.safetensors --key bias --saturate";

struct Rounding {
    format: Target,
    rounder: Rounder,
    /// `None` for stochastic rounding.
    mode: Option<ufp::Rounding>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let named = || {
        Mode::from_str(&args.mode, false)
            .map_err(|_| anyhow!("no mode is named {:?}; see --help", args.mode))
    };
    let mode = match args.seed {
        _ if args.mode == "stochastic" => None,
        Some(_) => bail!("--seed needs --mode stochastic"),
        None => Some(named()?.into()),
    };
    let rounder = match mode {
        Some(mode) => Rounder::new(args.format, mode),
        None => Rounder::stochastic(args.format, args.seed.unwrap_or_else(random_seed)),
    };
    let rounder = rounder
        .saturating(args.saturate)
        .flushing_subnormals(args.flush_subnormals);
    transform(
        &args.input,
        &args.reading,
        &args.writing,
        &Rounding {
            format: args.format,
            rounder,
            mode,
        },
    )
}

fn random_seed() -> u64 {
    let seed = fastrand::u64(..);
    terminal::tell(format_args!("the seed is {seed}"));
    seed
}

impl Operation for Rounding {
    /// Through `f64`, which changes no result.
    fn apply<T: Element>(&self, first_index: u64, xs: &mut [T]) {
        let mut wide: Vec<f64> = xs.iter().map(|x| x.widen()).collect();
        self.rounder.apply_at(first_index, &mut wide);
        for (x, rounded) in xs.iter_mut().zip(wide) {
            *x = T::narrow(rounded);
        }
    }

    fn format(&self) -> Option<Target> {
        Some(self.format)
    }

    fn stand_in(&self, text: &str) -> Option<f64> {
        let (p, emin, emax) = (
            self.format.precision(),
            self.format.emin(),
            self.format.emax(),
        );
        match (self.mode, Format::ieee(2, p, emin, emax)) {
            (Some(mode), Ok(format)) if p > 51 => {
                Some(Arithmetic::new(format, mode).parse(text).ok()?.to_f64())
            }
            _ => rounded_to_odd(text),
        }
    }

    fn needs_indices(&self) -> bool {
        self.mode.is_none()
    }
}
