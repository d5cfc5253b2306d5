//! `ufp show`.

use std::ffi::OsString;
use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};
use ufp::round::{Rounder, Target};

use crate::files::{Hex, normalized, whole_hex_digits};
use crate::mode::Mode;
use crate::terminal;

/// Show how numbers are stored, with their ufp, ulp, uls and neighbours
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// Decimals, hex floats, inf or nan
    #[arg(required = true)]
    values: Vec<String>,
    /// binary16 to binary128, decimal32 to decimal128, bfloat16, tf32, e5m2, e4m3, e5m2fnuz, e4m3fnuz, e3m2, e2m3 or e2m1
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
    /// What hex without a point or `p` means
    #[arg(long, value_name = "AS", default_value = "value")]
    hex: Hex,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  ufp show 0.1 -42 0x1p-1074
  ufp show 0.1 --format binary32 --rounding toward-zero
  ufp show 42 --base 10 --precision 3
  ufp show 0x3dcccccd --format binary32 --hex bits";

#[derive(Clone, Copy)]
struct Standard {
    format: Format,
    /// For a format without ∞, which flbeta can only give the numbers of.
    finite: Option<Target>,
}

impl FromStr for Standard {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Standard> {
        let format = match name {
            "binary128" => Format::BINARY128,
            "decimal32" => Format::DECIMAL32,
            "decimal64" => Format::DECIMAL64,
            "decimal128" => Format::DECIMAL128,
            _ => {
                let target: Target = name.parse().map_err(|cause| {
                    anyhow!("{cause}; also binary128, and decimal32 to decimal128")
                })?;
                let (p, emin, emax) = (target.precision(), target.emin(), target.emax());
                let finite =
                    Some(target).filter(|&target| Target::ieee(p, emin, emax) != Ok(target));
                return Ok(Standard {
                    format: Format::ieee(2, p, emin, emax)?,
                    finite,
                });
            }
        };
        Ok(Standard {
            format,
            finite: None,
        })
    }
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
    let Standard { format, finite } = match args.base.zip(args.precision) {
        Some((base, precision)) => Standard {
            format: Format::new(base, precision, args.emin, args.emax)?,
            finite: None,
        },
        None => args.format,
    };
    let values: Vec<Anatomy> = args
        .values
        .iter()
        .map(|text| show(text, format, finite, args.rounding.into(), args.hex))
        .collect::<Result<_>>()?;
    let [ieee_emin, ieee_emax] =
        [format.emin(), format.emax()].map(|e| e + format.precision() as i32 - 1);
    if args.json {
        let format = json!({ "base": format.base(), "precision": format.precision(), "emin": format.emin(), "emax": format.emax(), "ieee_emin": ieee_emin, "ieee_emax": ieee_emax });
        let values = Value::from_iter(values.iter().map(to_json));
        terminal::print(format_args!(
            "{:#}",
            json!({ "format": format, "values": values })
        ))
    } else {
        let values: Vec<_> = values.iter().map(Anatomy::to_string).collect();
        let ieee = match args.base {
            None => format!("; IEEE's emin {ieee_emin}, emax {ieee_emax}"),
            Some(_) => String::new(),
        };
        terminal::print(format_args!(
            "format {format}{ieee}\n\n{}",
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
        bits,
        ..
    } = anatomy;
    let mut object = json!({ "input": input, "rounded": rounded, "expansion": expansion, "digits": digits, "bits": bits });
    for (name, quantity) in &anatomy.quantities {
        object[name] = json!({ "decimal": quantity.decimal, "exact": quantity.exact });
    }
    object
}

/// The most decimal digits that are spent on an exact value.
const EXACT_DIGITS: usize = 64;

/// A number in two notations.
struct Quantity {
    /// Exact if that is short. Otherwise enough digits to tell it from its neighbours.
    decimal: String,
    /// m × β^e with the least m. `None` for zero, ∞ and NaN.
    exact: Option<String>,
    is_decimal_exact: bool,
}

/// What [`show`] finds. `Display` prints it.
struct Anatomy {
    /// The text that was given.
    input: String,
    /// Whether it had to be rounded.
    rounded: bool,
    /// All of the stored value's decimal digits, or 64 of them after a `≈`.
    expansion: String,
    /// The digits in base β.
    digits: String,
    /// The bit pattern in hex, if the format has one.
    bits: Option<String>,
    /// The value itself under the name `stored`, then ufp, ulp, uls, pred and succ.
    quantities: [(&'static str, Quantity); 6],
    /// The columns in `digits` of the first, last and least significant places.
    marks: Option<[usize; 3]>,
}

/// Rounds `text` once to `format`, and describes the result.
fn show(
    text: &str,
    format: Format,
    finite: Option<Target>,
    rounding: Rounding,
    hex: Hex,
) -> Result<Anatomy> {
    let reader = Arithmetic::new(format, rounding);
    let nearest = Arithmetic::new(format, Rounding::TiesToEven);
    let width = finite.and_then(Target::width).or(format.bit_width());
    let text = text.replace('−', "-");
    let spelled = normalized(&text);
    let (x, bits, rounded) = match whole_hex_digits(spelled.trim_start_matches(['+', '-'])) {
        Some(digits) if hex == Hex::Bits => {
            let width = width.context("--hex bits needs a standard binary format")?;
            let bits = u128::from_str_radix(digits, 16)
                .ok()
                .filter(|bits| spelled.starts_with('0') && bits >> (width - 1) < 2);
            let x = bits.and_then(|bits| match finite {
                Some(target) => {
                    let mut x = [0.0];
                    target
                        .decode(&[bits as u8], &mut x)
                        .ok()
                        .map(|()| reader.round_f64(x[0]))
                }
                None => reader.from_bits(bits),
            });
            // A NaN's payload is only in the text.
            (
                x.with_context(|| format!("{text:?} is no pattern of {width} bits"))?,
                bits,
                false,
            )
        }
        _ => {
            let x = reader
                .parse(&spelled)
                .with_context(|| format!("{text:?} is not a number"))?;
            let rounded = reader.take_flags().inexact();
            match finite {
                Some(target) => {
                    let (rounder, mut code) = (Rounder::new(target, rounding), [0_u8]);
                    let limited = rounder.eval(x.to_f64());
                    let bits = rounder
                        .encode(&[limited], &mut code)
                        .ok()
                        .map(|()| code[0].into());
                    (
                        reader.round_f64(limited),
                        bits,
                        rounded || x.to_f64().abs() > target.max(),
                    )
                }
                None => (x, x.to_bits(), rounded),
            }
        }
    };
    let hex_digits = width.unwrap_or(0).div_ceil(4) as usize;
    let x = nearest.convert(x);
    let names = ["stored", "ufp", "ulp", "uls", "pred", "succ"];
    let exists =
        |x: Flbeta<'_>| finite.is_none_or(|target| x.is_nan() || x.to_f64().abs() <= target.max());
    let values = [x, x.ufp(), x.ulp(), x.uls(), x.pred(), x.succ()]
        .map(|x| if exists(x) { x } else { nearest.nan() });
    Ok(Anatomy {
        input: text,
        rounded,
        expansion: expansion(x),
        digits: x.to_digit_string(),
        bits: bits.map(|bits| format!("0x{bits:0hex_digits$x}")),
        quantities: std::array::from_fn(|i| (names[i], quantity(values[i]))),
        marks: marks(x),
    })
}

fn quantity(x: Flbeta<'_>) -> Quantity {
    let exact = x
        .to_parts()
        .filter(|_| !x.is_zero())
        .map(|(negative, mut m, mut e)| {
            let base = u128::from(x.arithmetic().format().base());
            while m.is_multiple_of(base) {
                (m, e) = (m / base, e + 1);
            }
            let sign = if negative { "-" } else { "" };
            if m == 1 {
                format!("{sign}{base}^{e}")
            } else {
                format!("{sign}{m} × {base}^{e}")
            }
        });
    let (format, emax) = (x.arithmetic().format(), 1 << 30);
    let in_decimal = |digits| {
        let format = Format::new(10, digits, -emax, emax).expect("it is within the limits");
        let decimal = Arithmetic::new(format, Rounding::TiesToEven);
        let text = decimal.convert(x).to_string();
        (text, decimal.take_flags())
    };
    let (long, flags) = in_decimal(if format.base() == 10 {
        format.precision()
    } else {
        20
    });
    let is_coarse = u128::from(format.base()).saturating_pow(format.precision()) < 100_000;
    let decimal = match flags.inexact() {
        false => long,
        // A coarse format's shortest decimal would be far from the value.
        true if is_coarse && !flags.overflow() && !flags.underflow() => in_decimal(6).0,
        true => x.to_string(),
    };
    Quantity {
        decimal,
        exact,
        is_decimal_exact: !flags.inexact(),
    }
}

fn expansion(x: Flbeta<'_>) -> String {
    let text = format!("{x:.*e}", EXACT_DIGITS - 1);
    let Some((digits, exponent)) = text.split_once('e') else {
        return text;
    };
    let fl = x.arithmetic().clone();
    fl.take_flags();
    if fl.parse(&text).is_ok() && !fl.take_flags().inexact() {
        format!(
            "{}e{exponent}",
            digits.trim_end_matches('0').trim_end_matches('.')
        )
    } else {
        format!("≈ {text}")
    }
}

fn marks(x: Flbeta<'_>) -> Option<[usize; 3]> {
    let (format, (_, m, _)) = (x.arithmetic().format(), x.to_parts()?);
    let base = u128::from(format.base());
    let places = (0..format.precision()).rev();
    let digits: Vec<u128> = places.map(|place| m / base.pow(place) % base).collect();
    let first = digits.iter().position(|&digit| digit != 0)?;
    let least = digits.iter().rposition(|&digit| digit != 0)?;
    // Where each digit ends: every character, or in a large base each one before a separator.
    let text = x.to_digit_string();
    let wide = base > 36;
    let is_digit = |column: usize| text.as_bytes()[column].is_ascii_alphanumeric();
    let ends: Vec<usize> = (0..text.find(' ')?)
        .filter(|&i| is_digit(i) && !(wide && is_digit(i + 1)))
        .collect();
    Some([ends[first], *ends.last()?, ends[least]])
}

impl fmt::Display for Anatomy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} ({})",
            self.input,
            if self.rounded { "rounded" } else { "exact" }
        )?;
        for (index, (name, quantity)) in self.quantities.iter().enumerate() {
            let relation = if quantity.is_decimal_exact {
                '='
            } else {
                '≈'
            };
            match &quantity.exact {
                Some(exact) => writeln!(f, "  {name:<8}{} {relation} {exact}", quantity.decimal)?,
                None => writeln!(f, "  {name:<8}{}", quantity.decimal)?,
            }
            if let Some(bits) = self.bits.as_ref().filter(|_| index == 0) {
                writeln!(f, "  bits    {bits}")?;
            }
            if let Some(marks) = self.marks.filter(|_| index == 0) {
                writeln!(f, "  decimal {}\n  digits  {}", self.expansion, self.digits)?;
                for (column, place) in marks
                    .into_iter()
                    .zip(["first", "last", "least significant"])
                {
                    writeln!(f, "          {:column$}^ {place}", "")?;
                }
            }
        }
        Ok(())
    }
}
