//! `ufp round`.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, anyhow, bail, ensure};
use clap::ValueEnum;
use ufp::round::{BlockFormat, CodeError, Quantizer, Rounder, ScaleRule, Target, TargetError};

use crate::files::{Operation, ReadOptions, Writing, transform};
use crate::mode::Mode;
use crate::rounding::Rounding;
use crate::terminal;

/// Round each number in a file to a narrower format, and keep it in its type
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// binary32, tf32, binary16, bfloat16, e5m2, e4m3, e5m2fnuz, e4m3fnuz, e3m2, e2m3, e2m1, or your own: p=5,emin=-6,emax=7; in blocks along the last axis: mxfp8_e4m3, mxfp8_e5m2, mxfp6_e3m2, mxfp6_e2m3, mxfp4 or nvfp4
    format: AnyFormat,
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
    /// Write the format's codes, as uint8 or uint16, or as hex in text
    #[arg(long)]
    encode: bool,
    /// For an MX format: floor, fit or even [default: floor]
    #[arg(long, value_name = "RULE")]
    scale_rule: Option<ScaleRule>,
    /// For nvfp4 [default: the largest magnitude over 6 times 448]
    #[arg(long, value_name = "T")]
    tensor_scale: Option<f32>,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: ReadOptions,
}

const EXAMPLES: &str = "\
Examples:
  echo 0.3 | ufp round e4m3
  ufp round bf16 weights.npy -o rounded.npy --mode stochastic --seed 1
  ufp round e5m2 model.safetensors --key bias --saturate
  ufp round e4m3 weights.npy --encode -o codes.npy
  ufp round mxfp4 weights.npy --scale-rule fit -o rounded.npy";

#[derive(Clone, Copy)]
enum AnyFormat {
    Scalar(Target),
    Blocks(BlockFormat),
}

impl FromStr for AnyFormat {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<AnyFormat> {
        match (name.parse(), name.parse()) {
            (Ok(format), _) => Ok(AnyFormat::Scalar(format)),
            (_, Ok(format)) => Ok(AnyFormat::Blocks(format)),
            (Err(cause @ TargetError::UnknownName), Err(blocks)) => bail!("{cause}; {blocks}"),
            (Err(cause), _) => Err(cause.into()),
        }
    }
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
    let is_nvfp4 = matches!(args.format, AnyFormat::Blocks(BlockFormat::NVFP4));
    let is_mx = matches!(args.format, AnyFormat::Blocks(_)) && !is_nvfp4;
    ensure!(
        is_nvfp4 || args.tensor_scale.is_none(),
        "--tensor-scale is for nvfp4"
    );
    ensure!(
        is_mx || args.scale_rule.is_none(),
        "--scale-rule is for the MX formats"
    );
    let seed = || args.seed.unwrap_or_else(random_seed);
    let rounding = match args.format {
        AnyFormat::Scalar(format) => {
            ensure!(
                !args.encode || format.width().is_some(),
                CodeError::NoCodes(format)
            );
            let rounder = mode.map_or_else(
                || Rounder::stochastic(format, seed()),
                |mode| Rounder::new(format, mode),
            );
            let rounder = rounder
                .saturating(args.saturate)
                .flushing_subnormals(args.flush_subnormals);
            Rounding::Scalar {
                format,
                rounder,
                mode,
                encodes: args.encode,
            }
        }
        AnyFormat::Blocks(format) => {
            ensure!(
                !args.encode,
                "--encode is for scalar formats; {format} has scales too"
            );
            ensure!(
                !args.flush_subnormals,
                "--flush-subnormals is for scalar formats"
            );
            let quantizer = mode.map_or_else(
                || Quantizer::stochastic(format, seed()),
                |mode| Quantizer::new(format, mode),
            );
            let quantizer = quantizer
                .scale_rule(args.scale_rule.unwrap_or_default())
                .tensor_scale(args.tensor_scale.unwrap_or(1.0));
            // A bad tensor scale shows before anything is written.
            quantizer.apply::<f64>(&mut [])?;
            Rounding::Blocks {
                quantizer,
                needs_largest: is_nvfp4 && args.tensor_scale.is_none(),
            }
        }
    };
    transform(
        &args.input,
        &args.reading,
        &args.writing,
        Operation::Rounding(&rounding),
    )
}

fn random_seed() -> u64 {
    let seed = fastrand::u64(..);
    terminal::tell(format_args!("the seed is {seed}"));
    seed
}
