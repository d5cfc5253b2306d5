//! `ufp show`.

use std::ffi::OsString;

use anyhow::Result;
use clap::ValueEnum;
use serde_json::{Value, json};
use ufp::flbeta::{Format, Rounding};
use ufp::tool::{Anatomy, show};

use crate::terminal;

/// Show how numbers are stored, with their ufp, ulp, uls and neighbours
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// Decimals, hex floats, inf or nan
    #[arg(required = true)]
    values: Vec<String>,
    /// A standard format
    #[arg(long, default_value = "binary64", conflicts_with = "base")]
    format: Standard,
    /// The base of a format of your own
    #[arg(long, requires = "precision")]
    base: Option<u32>,
    /// Its number of digits
    #[arg(long, requires = "base")]
    precision: Option<u32>,
    /// Its least exponent, for an integer significand
    #[arg(long, requires = "base", default_value_t = -9999)]
    emin: i32,
    /// Its greatest exponent, for an integer significand
    #[arg(long, requires = "base", default_value_t = 9999)]
    emax: i32,
    /// How a value is rounded to the format
    #[arg(long, value_name = "MODE", default_value = "ties-to-even")]
    rounding: Mode,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  ufp show 0.1 -42 0x1p-1074
  ufp show 0.1 --format binary32 --rounding toward-zero
  ufp show 42 --base 10 --precision 3";

#[derive(Clone, Copy, ValueEnum)]
enum Standard {
    #[value(alias = "f16")]
    Binary16,
    #[value(alias = "bf16")]
    Bfloat16,
    #[value(alias = "f32")]
    Binary32,
    #[value(alias = "f64")]
    Binary64,
    Binary128,
    Decimal32,
    Decimal64,
    Decimal128,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    TiesToEven,
    TiesToAway,
    TowardZero,
    TowardPositive,
    TowardNegative,
}

/// Respells values such as `-inf` and `-0x1p-3` with a true minus sign, so clap sees no options.
pub(crate) fn shield_negative_values(args: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut args: Vec<_> = args.collect();
    if args.get(1).is_some_and(|command| command == "show") {
        let starts_a_number = |c: char| c.is_ascii_digit() || ".iInN∞".contains(c);
        for arg in &mut args {
            let rest = arg.to_str().and_then(|arg| arg.strip_prefix('-'));
            // Integers may be exponents, and clap knows them for numbers.
            if let Some(rest) = rest
                .filter(|rest| rest.starts_with(starts_a_number) && rest.parse::<u64>().is_err())
            {
                *arg = format!("−{rest}").into();
            }
        }
    }
    args
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let format = match (args.base.zip(args.precision), args.format) {
        (Some((base, precision)), _) => Format::new(base, precision, args.emin, args.emax)?,
        (_, Standard::Binary16) => Format::BINARY16,
        (_, Standard::Bfloat16) => Format::BFLOAT16,
        (_, Standard::Binary32) => Format::BINARY32,
        (_, Standard::Binary64) => Format::BINARY64,
        (_, Standard::Binary128) => Format::BINARY128,
        (_, Standard::Decimal32) => Format::DECIMAL32,
        (_, Standard::Decimal64) => Format::DECIMAL64,
        (_, Standard::Decimal128) => Format::DECIMAL128,
    };
    let rounding = match args.rounding {
        Mode::TiesToEven => Rounding::TiesToEven,
        Mode::TiesToAway => Rounding::TiesToAway,
        Mode::TowardZero => Rounding::TowardZero,
        Mode::TowardPositive => Rounding::TowardPositive,
        Mode::TowardNegative => Rounding::TowardNegative,
    };
    let values: Vec<Anatomy> = args
        .values
        .iter()
        .map(|text| show(text, format, rounding))
        .collect::<Result<_>>()?;
    if args.json {
        let format = json!({ "base": format.base(), "precision": format.precision(), "emin": format.emin(), "emax": format.emax() });
        let values = Value::from_iter(values.iter().map(to_json));
        terminal::print(format_args!(
            "{:#}",
            json!({ "format": format, "values": values })
        ))
    } else {
        let values: Vec<_> = values.iter().map(Anatomy::to_string).collect();
        terminal::print(format_args!(
            "format {format}\n\n{}",
            values.join("\n").trim_end()
        ))
    }
}

/// Numbers are strings here, since a JSON reader would round them to `f64`.
fn to_json(anatomy: &Anatomy) -> Value {
    let Anatomy {
        input,
        rounded,
        expansion,
        digits,
        ..
    } = anatomy;
    let mut object =
        json!({ "input": input, "rounded": rounded, "expansion": expansion, "digits": digits });
    for (name, quantity) in &anatomy.quantities {
        object[name] = json!({ "decimal": quantity.decimal, "exact": quantity.exact });
    }
    object
}
