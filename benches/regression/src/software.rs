//! flbeta's operations, with Berkeley SoftFloat beside the binary ones.

use std::hint::black_box;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use softfloat_sys as soft;

use crate::race::Race;

/// Too many for the branch predictor to learn.
const COUNT: usize = 1 << 16;

type Pass<'a> = Box<dyn Fn() + 'a>;

/// Signs, full significands, and exponents near enough that sums overlap.
fn parts(base: u32, p: u32) -> Vec<[(bool, u128, i32); 3]> {
    let (mut rng, base, reach) = (
        SmallRng::seed_from_u64(2023),
        u128::from(base),
        p as i32 / 4,
    );
    let mut one = || {
        let m = rng.random_range(base.pow(p - 1)..base.pow(p));
        (rng.random(), m, rng.random_range(-reach..=reach) - p as i32)
    };
    (0..COUNT).map(|_| [one(), one(), one()]).collect()
}

fn pass<'a, T: Copy, R>(operands: &'a [[T; 3]], operation: impl Fn([T; 3]) -> R + 'a) -> Pass<'a> {
    Box::new(move || {
        operands
            .iter()
            .for_each(|&triple| _ = black_box(operation(triple)))
    })
}

macro_rules! passes {
    ($operands:expr) => {
        [
            pass($operands, |[a, b, _]| a + b),
            pass($operands, |[a, b, _]| a * b),
            pass($operands, |[a, b, _]| a / b),
            pass($operands, |[a, b, c]| a.mul_add(b, c)),
            pass($operands, |[a, _, _]| a.abs().sqrt()),
        ]
    };
}

macro_rules! soft_passes {
    ($operands:expr, $add:ident, $mul:ident, $div:ident, $fma:ident, $sqrt:ident, $abs:expr) => {
        // SAFETY: these take and return plain values, and only touch SoftFloat's own flags.
        unsafe {
            vec![
                pass($operands, |[a, b, _]| soft::$add(a, b)),
                pass($operands, |[a, b, _]| soft::$mul(a, b)),
                pass($operands, |[a, b, _]| soft::$div(a, b)),
                pass($operands, |[a, b, c]| soft::$fma(a, b, c)),
                pass($operands, |[a, _, _]| soft::$sqrt($abs(a))),
            ]
        }
    };
}

fn print_rows(name: &str, base: u32, p: u32, emax: i32) {
    macro_rules! arithmetic {
        ($version:ident) => {{
            use $version::flbeta::{Arithmetic, Format, Rounding};
            Arithmetic::new(
                Format::ieee(base, p, 1 - emax, emax).expect("it is valid"),
                Rounding::TiesToEven,
            )
        }};
    }
    let (parts, old, new) = (parts(base, p), arithmetic!(old), arithmetic!(new));
    let olds: Vec<_> = parts
        .iter()
        .map(|triple| triple.map(|(sign, m, e)| old.number(sign, m, e)))
        .collect();
    let news: Vec<_> = parts
        .iter()
        .map(|triple| triple.map(|(sign, m, e)| new.number(sign, m, e)))
        .collect();

    let bits = || {
        news.iter()
            .map(|triple| triple.map(|x| x.to_bits().unwrap_or(0)))
    };
    let doubles: Vec<_> = bits()
        .map(|triple| triple.map(|x| soft::float64_t { v: x as u64 }))
        .collect();
    let quads: Vec<_> = bits()
        .map(|triple| {
            triple.map(|x| soft::float128_t {
                v: [x as u64, (x >> 64) as u64],
            })
        })
        .collect();
    let peers = match name {
        "binary64" => soft_passes!(
            &doubles,
            f64_add,
            f64_mul,
            f64_div,
            f64_mulAdd,
            f64_sqrt,
            |x: soft::float64_t| soft::float64_t { v: x.v << 1 >> 1 }
        ),
        "binary128" => soft_passes!(
            &quads,
            f128_add,
            f128_mul,
            f128_div,
            f128_mulAdd,
            f128_sqrt,
            |x: soft::float128_t| soft::float128_t {
                v: [x.v[0], x.v[1] << 1 >> 1]
            }
        ),
        _ => Vec::new(),
    };

    let (olds, news) = (passes!(&olds), passes!(&news));
    for (i, operation) in ["add", "mul", "div", "fma", "sqrt"].into_iter().enumerate() {
        let mut race = Race::new(1);
        for (name, pass) in [
            ("old", olds.get(i)),
            ("new", news.get(i)),
            ("soft", peers.get(i)),
        ] {
            if let Some(pass) = pass {
                race.enter(name, &[0_u8; COUNT], move |_| pass());
            }
        }
        let times = race.run(20);
        let show =
            |number: Option<f64>| number.map_or(String::new(), |number| format!("{number:.2}"));
        let cells = [
            times.get("new"),
            times.ratio("old", "new"),
            times.ratio("soft", "new"),
        ]
        .map(show);
        println!("| {name} {operation} | {} |", cells.join(" | "));
    }
}

pub(crate) fn print() {
    println!("| operation | new, ns | old / new | SoftFloat / new |\n|---|--:|--:|--:|");
    print_rows("binary32", 2, 24, 127);
    print_rows("binary64", 2, 53, 1023);
    print_rows("binary128", 2, 113, 16383);
    print_rows("decimal64", 10, 16, 384);
    print_rows("decimal128", 10, 34, 6144);
    print_rows("80 ternary digits", 3, 80, 999);
}
