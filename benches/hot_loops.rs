//! Prints the time of a caller's loop with each way to get a unit: `cargo bench --bench hot_loops`.

mod support;

use support::data::{self, L1, Placed};
use support::race::Race;
use ufp::branchless;

type Loop<T> = fn(&[T], &mut [T]);

/// `y = cubic(x); y + c·unit(y)`, in a default build and, if this CPU has it, built for AVX2.
macro_rules! loops {
    ($float:ty, $unit:expr) => {{
        #[inline(always)]
        fn plain(xs: &[$float], out: &mut [$float]) {
            for (&x, out) in xs.iter().zip(out) {
                let y = ((0.3 * x + 1.1) * x - 0.7) * x;
                *out = y + 1e-3 * $unit(y);
            }
        }
        #[cfg(target_arch = "x86_64")]
        let for_avx2 = {
            #[target_feature(enable = "avx2")]
            fn run(xs: &[$float], out: &mut [$float]) {
                plain(xs, out);
            }
            // SAFETY: the closure is only handed out if the CPU has AVX2.
            let run: Loop<$float> = |xs, out| unsafe { run(xs, out) };
            is_x86_feature_detected!("avx2").then_some(run)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let for_avx2 = None;
        [Some(plain as Loop<$float>), for_avx2]
    }};
}

/// The first contender is the mask. Each other gets a row, with a column for each build and each input.
fn print_rows<T: Copy + Default>(
    contenders: &[(&str, [Option<Loop<T>>; 2])],
    inputs: &[Vec<T>; 2],
) {
    let race = |(build, xs): (usize, &Vec<T>)| {
        let mut race = Race::new(4);
        for (name, builds) in contenders {
            let (run, mut source) = (builds[build]?, Placed::new(xs, 0));
            race.enter(name, xs, move |out| run(source.get(), out));
        }
        Some(race.run(3000))
    };
    let columns = [0, 1].map(|build| inputs.each_ref().map(|xs| race((build, xs))));
    for (name, _) in &contenders[1..] {
        let ratios = columns
            .as_flattened()
            .iter()
            .map(|times| times.as_ref()?.ratio(name, "mask"));
        let cells =
            ratios.map(|ratio| ratio.map_or("not run".into(), |ratio| format!("{ratio:.2}")));
        println!("| `{name}` | {} |", Vec::from_iter(cells).join(" | "));
    }
}

fn main() {
    let xs = data::uniform(L1);
    let half_zeros = xs.iter().map(|&x| x.max(0.0)).collect();
    let doubles = [xs, half_zeros];
    let singles = doubles
        .each_ref()
        .map(|xs| xs.iter().map(|&x| x as f32).collect());

    println!(
        "| × the loop with a mask | default build | half zeros | AVX2 | half zeros |\n|---|--:|--:|--:|--:|"
    );
    macro_rules! rows {
        ($float:ident, $inputs:expr, $($unit:path),+) => {
            let mask = loops!($float, |y: $float| $float::from_bits(y.to_bits() & $float::INFINITY.to_bits()));
            print_rows(&[("mask", mask), $((stringify!($unit), loops!($float, $unit))),+], $inputs);
        };
    }
    use ufp::{ufp_f32, ufp_f64, ulp, ulp_f32, ulp_f64};
    rows!(
        f64,
        &doubles,
        ufp_f64,
        branchless::ufp_f64,
        ulp_f64,
        ulp::<f64>,
        branchless::ulp_f64
    );
    rows!(
        f32,
        &singles,
        ufp_f32,
        branchless::ufp_f32,
        ulp_f32,
        branchless::ulp_f32
    );
}
