//! A system with the 3 × 3 Hilbert matrix, solved in three decimal digits and then enclosed.

use std::error::Error;
use std::ops::{Div, Mul, Sub};

use ufp::flbeta::{Arithmetic, Format, Outward, Rounding};

/// Solves H·x = (1, 0, 0) by Gaussian elimination, where H has the entries 1/(i + j + 1).
fn solve<T>(integer: impl Fn(usize) -> T) -> [T; 3]
where
    T: Copy + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
{
    let entry = |i: usize, j: usize| integer(1) / integer(i + j + 1);
    let mut rows = [0, 1, 2].map(|i| {
        [
            entry(i, 0),
            entry(i, 1),
            entry(i, 2),
            integer(usize::from(i == 0)),
        ]
    });
    for (pivot, i) in [(0, 1), (0, 2), (1, 2)] {
        let factor = rows[i][pivot] / rows[pivot][pivot];
        rows[i] = std::array::from_fn(|j| rows[i][j] - factor * rows[pivot][j]);
    }
    let [a, b, c] = rows;
    let z = c[3] / c[2];
    let y = (b[3] - b[2] * z) / b[1];
    [(a[3] - a[2] * z - a[1] * y) / a[0], y, z]
}

fn main() -> Result<(), Box<dyn Error>> {
    let format = Format::new(10, 3, -20, 20)?;
    let (fl, outward) = (
        Arithmetic::new(format, Rounding::TiesToEven),
        Outward::new(format),
    );
    let number = |n| fl.round_int(n as i128);
    let (rounded, enclosed) = (
        solve(number),
        solve(|n| outward.between(number(n), number(n))),
    );

    println!("exact  to nearest  enclosure");
    for (i, exact) in [9, -36, 30].into_iter().enumerate() {
        assert!(enclosed[i].contains(fl.round_int(exact)));
        println!("{exact:>5}  {:>10}  {}", rounded[i], enclosed[i]);
    }
    println!(
        "\nThe rounded answers look precise. The intervals show how little three digits can promise."
    );
    Ok(())
}
