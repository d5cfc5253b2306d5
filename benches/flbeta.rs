//! flbeta against `rustc_apfloat` and `dashu-float`: `cargo bench --bench flbeta`.

mod support;

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rustc_apfloat::Float;
use rustc_apfloat::ieee::{Double, Quad};
use support::race::Race;
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding};

/// Too many for the branch predictor to learn.
const COUNT: usize = 1 << 15;

/// Full random significands and signs, with exponents near enough that sums overlap.
fn operands(fl: &Arithmetic) -> Vec<[Flbeta<'_>; 3]> {
    let mut rng = SmallRng::seed_from_u64(2023);
    let (base, p) = (u128::from(fl.format().base()), fl.format().precision());
    let reach = p as i32 / 4;
    let mut number = || {
        let m = rng.random_range(base.pow(p - 1)..base.pow(p));
        fl.number(rng.random(), m, rng.random_range(-reach..=reach) - p as i32)
    };
    (0..COUNT).map(|_| [number(), number(), number()]).collect()
}

fn pass<T, R>(operands: &[[T; 3]], op: impl Fn(&[T; 3]) -> R) {
    for triple in black_box(operands) {
        black_box(op(triple));
    }
}

/// Has criterion time both, then races them for a ratio that noise moves less.
fn side_by_side(c: &mut Criterion, case: &str, ours: &dyn Fn(), peer: &str, theirs: &dyn Fn()) {
    let contenders = [("flbeta", ours), (peer, theirs)];
    let mut group = c.benchmark_group(case);
    group.throughput(Throughput::Elements(COUNT as u64));
    let mut race = Race::new(1);
    for (name, pass) in contenders {
        group.bench_function(name, |bencher| bencher.iter(pass));
        race.enter(name, &[0_u8; COUNT], move |_| pass());
    }
    let times = race.run(40);
    let [ours, theirs] = [times.0[0].1, times.0[1].1];
    println!(
        "| {case} | {ours:.1} ns | {peer} | {theirs:.1} ns | {:.1} |\n",
        theirs / ours
    );
}

macro_rules! operations {
    (
        $c:expr, $format:expr, $ours:expr, $peer:expr, $theirs:expr,
        $($op:literal: $our_op:expr, $their_op:expr;)+
    ) => {$(
        let case = format!("{} {}", $format, $op);
        side_by_side($c, &case, &|| pass(&$ours, $our_op), $peer, &|| pass(&$theirs, $their_op));
    )+};
}

fn binary<F: Float>(c: &mut Criterion, name: &str, format: Format) {
    let fl = Arithmetic::new(format, Rounding::TiesToEven);
    let ours = operands(&fl);
    let convert = |x: Flbeta<'_>| {
        let (negative, m, e) = x.to_parts().expect("it is finite");
        let magnitude = F::from_u128(m).value.scalbn(e);
        if negative { -magnitude } else { magnitude }
    };
    let theirs: Vec<_> = ours.iter().map(|triple| triple.map(convert)).collect();
    operations! {
        c, name, ours, "rustc_apfloat", theirs,
        "add": |&[a, b, _]| a + b, |&[a, b, _]| a + b;
        "mul": |&[a, b, _]| a * b, |&[a, b, _]| a * b;
        "div": |&[a, b, _]| a / b, |&[a, b, _]| a / b;
        "fma": |&[a, b, c]| a.mul_add(b, c), |&[a, b, c]| a.mul_add(b, c);
    }
}

fn decimal(c: &mut Criterion, name: &str, format: Format) {
    let fl = Arithmetic::new(format, Rounding::TiesToEven);
    let ours = operands(&fl);
    let convert = |x: Flbeta<'_>| {
        let (negative, m, e) = x.to_parts().expect("it is finite");
        let m = if negative { -(m as i128) } else { m as i128 };
        let exact = FBig::<HalfEven, 10>::from_parts(m.into(), e as isize);
        exact.with_precision(format.precision() as usize).value()
    };
    let theirs: Vec<_> = ours.iter().map(|triple| triple.map(convert)).collect();
    operations! {
        c, name, ours, "dashu-float", theirs,
        "add": |&[a, b, _]| a + b, |[a, b, _]| a + b;
        "mul": |&[a, b, _]| a * b, |[a, b, _]| a * b;
        "div": |&[a, b, _]| a / b, |[a, b, _]| a / b;
    }
}

fn main() {
    support::run_criterion(&[
        |c| binary::<Double>(c, "binary64", Format::BINARY64),
        |c| decimal(c, "decimal64", Format::DECIMAL64),
        |c| binary::<Quad>(c, "binary128", Format::BINARY128),
        |c| decimal(c, "decimal128", Format::DECIMAL128),
    ]);
}
