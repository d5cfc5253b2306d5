//! One formula in binary, decimal and base 60: n copies of 1/n, summed, minus 1.

use ufp::flbeta::{Arithmetic, Flbeta, Format, FormatError, Rounding};

fn residual(fl: &Arithmetic, n: i128) -> Flbeta<'_> {
    let one = fl.round_int(1);
    let part = one / fl.round_int(n);
    (0..n).fold(fl.zero(), |sum, _| sum + part) - one
}

fn main() -> Result<(), FormatError> {
    // About seven decimal digits each.
    let formats = [
        Format::BINARY32,
        Format::DECIMAL32,
        Format::new(60, 4, -20, 20)?,
    ];
    for format in formats {
        let fl = Arithmetic::new(format, Rounding::TiesToEven);
        let third = fl.round_int(1) / fl.round_int(3);
        println!(
            "In base {}, 1/3 is {}.",
            format.base(),
            third.to_digit_string()
        );
        fl.take_flags();

        for n in [8, 10, 12, 14] {
            let residual = residual(&fl, n);
            let rounding = if fl.take_flags().inexact() {
                "rounded"
            } else {
                "exact"
            };
            println!("  n = {n:<2}  {residual:>8.1e}  {rounding}");
        }
    }
    println!("\nNothing is rounded only if every prime factor of n divides the base.");
    Ok(())
}
