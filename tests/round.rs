//! `ufp::round` on every instruction set, against flbeta.

mod common;

use common::{Binary, ROUNDINGS};
use rand::Rng;
use ufp::flbeta::{Arithmetic, Format};
use ufp::round::{Rounder, Source, Target};
use ufp::{Backend, Rounding};

/// A target, with its figures written out a second time.
#[derive(Clone, Copy, Debug)]
struct Spec {
    target: Target,
    /// The precision, emin and emax.
    ieee: (u32, i32, i32),
    max: f64,
    overflow: f64,
}

fn ieee(p: u32, emin: i32, emax: i32) -> Spec {
    let fl = Arithmetic::new(Format::ieee(2, p, emin, emax).unwrap(), ROUNDINGS[0]);
    let target = Target::ieee(p, emin, emax).unwrap();
    Spec {
        target,
        ieee: (p, emin, emax),
        max: fl.max().to_f64(),
        overflow: f64::INFINITY,
    }
}

fn small_formats() -> [Spec; 10] {
    let spec = |target, ieee, max, overflow| Spec {
        target,
        ieee,
        max,
        overflow,
    };
    [
        spec(Target::E5M2, (3, -14, 15), 57344.0, f64::INFINITY),
        spec(Target::E4M3, (4, -6, 8), 448.0, f64::NAN),
        spec(Target::E3M2, (3, -2, 4), 28.0, 28.0),
        spec(Target::E2M3, (4, 0, 2), 7.5, 7.5),
        spec(Target::E2M1, (2, 0, 2), 6.0, 6.0),
        Spec {
            target: Target::BINARY16,
            ..ieee(11, -14, 15)
        },
        Spec {
            target: Target::BFLOAT16,
            ..ieee(8, -126, 127)
        },
        ieee(1, -3, 3),
        ieee(1, -126, -120),
        ieee(5, 7, 7),
    ]
}

impl Spec {
    /// With no top to the range, so that overflow is decided apart.
    fn unbounded(self, mode: Rounding) -> Arithmetic {
        Arithmetic::new(
            Format::ieee(2, self.ieee.0, self.ieee.1, 2000).unwrap(),
            mode,
        )
    }

    fn expected(self, fl: &Arithmetic, x: f64, saturating: bool, flushing: bool) -> f64 {
        let rounded = fl.round_f64(x);
        let inward = if x < 0.0 {
            Rounding::TowardPositive
        } else {
            Rounding::TowardNegative
        };
        let stays_finite = x.is_finite() && [Rounding::TowardZero, inward].contains(&fl.rounding());
        let magnitude = match rounded.to_f64().abs() {
            _ if flushing && rounded.is_subnormal() => 0.0,
            beyond if beyond > self.max && (saturating || stays_finite) => self.max,
            beyond if beyond > self.max => self.overflow,
            within => within,
        };
        magnitude.copysign(x)
    }
}

trait Real: Binary + Source {
    fn nearest(x: f64) -> Self;
}

impl Real for f64 {
    fn nearest(x: f64) -> f64 {
        x
    }
}

impl Real for f32 {
    fn nearest(x: f64) -> f32 {
        x as f32
    }
}

fn same(a: f64, b: f64) -> bool {
    (a == b || a.is_nan() && b.is_nan()) && a.is_sign_negative() == b.is_sign_negative()
}

fn applied<T: Real>(rounder: Rounder, xs: &[T]) -> Vec<f64> {
    let mut out = xs.to_vec();
    rounder.apply_into(xs, &mut out);
    for (index, (&x, &in_slice)) in (0..).zip(xs.iter().zip(&out)).step_by(3) {
        let alone = rounder.eval_at(index, x);
        assert!(
            same(widen(alone), widen(in_slice)),
            "{rounder:?} of {:e}",
            widen(x)
        );
    }
    out.into_iter().map(widen).collect()
}

/// A conversion need not keep a NaN's sign.
fn widen<T: Real>(x: T) -> f64 {
    x.into().copysign(if x.pattern() >> (T::BITS - 1) == 1 {
        -1.0
    } else {
        1.0
    })
}

/// Each value in both signs, with its two neighbours in the source type.
fn with_neighbours<T: Real>(values: impl Iterator<Item = f64>) -> Vec<T> {
    let around = |x: f64| {
        let bits = T::nearest(x.abs()).pattern();
        [bits.saturating_sub(1), bits, bits + 1]
    };
    let signed = |bits: u64| [bits, bits | 1 << (T::BITS - 1)].map(T::from_pattern);
    let mut xs: Vec<T> = values.flat_map(around).flat_map(signed).collect();
    xs.extend(common::special_values::<T>());
    xs
}

fn check<T: Real>(backend: Backend, spec: Spec, xs: &[T], options: &[(bool, bool)]) {
    assert_eq!(spec.target.max(), spec.max);
    let sources: Vec<f64> = xs.iter().copied().map(widen).collect();
    for &(saturating, flushing) in options {
        let set = |rounder: Rounder| {
            rounder
                .with_backend(backend)
                .saturating(saturating)
                .flushing_subnormals(flushing)
        };
        for mode in ROUNDINGS {
            let fl = spec.unbounded(mode);
            for (&x, got) in sources
                .iter()
                .zip(applied(set(Rounder::new(spec.target, mode)), xs))
            {
                let want = spec.expected(&fl, x, saturating, flushing);
                assert!(
                    same(got, want),
                    "{x:e} to {} in {mode:?} gave {got:e}, not {want:e}",
                    spec.target
                );
            }
        }
        // Either neighbour may overflow, as it would in rounding to nearest.
        let (nearest, [down, up]) = (
            spec.unbounded(ROUNDINGS[0]),
            [ROUNDINGS[4], ROUNDINGS[3]].map(|mode| spec.unbounded(mode)),
        );
        for (&x, got) in sources
            .iter()
            .zip(applied(set(Rounder::stochastic(spec.target, 7)), xs))
        {
            let neighbour = |fl: &Arithmetic| {
                spec.expected(&nearest, fl.round_f64(x).to_f64(), saturating, flushing)
            };
            assert!(
                same(got, neighbour(&down)) || same(got, neighbour(&up)),
                "{x:e} to {} gave {got:e}",
                spec.target
            );
        }
    }
}

const ALL_OPTIONS: [(bool, bool); 3] = [(false, false), (true, false), (false, true)];

fn every_number_and_midpoint<T: Real>(backend: Backend) {
    for spec in small_formats() {
        let fl = spec.unbounded(ROUNDINGS[0]);
        let numbers = std::iter::successors(Some(fl.zero()), |x| Some(x.succ()));
        let pairs = numbers
            .map(|x| (x.to_f64(), x.succ().to_f64()))
            .take_while(|pair| pair.0 <= 2.0 * spec.max);
        let xs = with_neighbours::<T>(pairs.flat_map(|(x, next)| [x, x.midpoint(next)]));
        check(
            backend,
            spec,
            &xs,
            &ALL_OPTIONS[..if xs.len() > 10_000 { 1 } else { 3 }],
        );
    }
}

fn seeded_formats<T: Real>(backend: Backend) {
    let (mut rng, top) = (common::rng(1), (1 << (T::BITS - T::PRECISION - 1)) - 1);
    let mut specs = vec![
        Spec {
            target: Target::TF32,
            ..ieee(11, -126, 127)
        },
        Spec {
            target: Target::BINARY32,
            ..ieee(24, -126, 127)
        },
    ];
    for _ in 0..200 {
        let p = [
            1,
            2,
            T::PRECISION - 1,
            T::PRECISION,
            rng.random_range(1..=T::PRECISION),
        ][rng.random_range(0..5)];
        // Often with η among the source type's subnormals, or just above.
        let emin = [
            1 - top,
            rng.random_range(1 - top..70 - top),
            rng.random_range(1 - top..=top),
        ][rng.random_range(0..3)];
        specs.push(ieee(
            p,
            emin,
            [top, rng.random_range(emin..=top)][rng.random_range(0..2)],
        ));
    }
    for spec in specs {
        let fl = spec.unbounded(Rounding::TowardZero);
        let edges = [fl.eta().to_f64(), fl.min_normal().to_f64(), spec.max];
        let mut values = Vec::new();
        for edge in edges {
            for scale in [0.25, 0.5, 1.0]
                .into_iter()
                .chain((0..8).map(|_| rng.random_range(-3.0..3.0_f64).exp2()))
            {
                let below = fl.round_f64(edge * scale);
                values.extend([
                    edge * scale,
                    below.to_f64(),
                    below.to_f64().midpoint(below.succ().to_f64()),
                ]);
            }
        }
        let mut xs = with_neighbours::<T>(values.into_iter());
        xs.extend(common::random_patterns::<T>(rng.random(), 50));
        check(backend, spec, &xs, &ALL_OPTIONS);
    }
}

fn any_chunking_gives_the_same<T: Real>(backend: Backend) {
    let mut rng = common::rng(2);
    let xs: Vec<T> = (0..700)
        .map(|_| T::nearest(rng.random_range(-14.0..9.0_f64).exp2() as f32 as f64))
        .collect();
    let rounder = Rounder::stochastic(Target::E4M3, 3).saturating(true);
    let plain = rounder.with_backend("bits".parse().unwrap());
    for first in [0, (1 << 32) - 301, u64::MAX - 300] {
        // From f64, so the source type plays no part either.
        let one = |(i, &x): (u64, &T)| plain.eval_at(first.wrapping_add(i), x.into());
        let want: Vec<f64> = (0..).zip(&xs).map(one).collect();
        for len in (1..40).chain([127, 128, 129, 300, 699, 700]) {
            let mut got = xs.clone();
            for (i, chunk) in got.chunks_mut(len).enumerate() {
                rounder
                    .with_backend(backend)
                    .apply_at(first.wrapping_add((i * len) as u64), chunk);
            }
            assert!(
                got.iter().map(|&x| x.into()).eq(want.iter().copied()),
                "chunks of {len}"
            );
        }
    }
}

/// The documented hash, spelled out apart from the crate's.
fn random_bits(seed: u64, index: u64) -> u32 {
    let splitmix = |state: u64| {
        let mut z = state.wrapping_add(0x9e3779b97f4a7c15);
        for (shift, factor) in [(30, 0xbf58476d1ce4e5b9), (27, 0x94d049bb133111eb)] {
            z = (z ^ z >> shift).wrapping_mul(factor);
        }
        z ^ z >> 31
    };
    let keys = splitmix(splitmix(seed).wrapping_add(index >> 32));
    let mut h = (index as u32).wrapping_add(keys as u32);
    for (shift, key, factor) in [
        (17, 0, 0xed5ad4bb),
        (11, (keys >> 32) as u32, 0xac4c1b51),
        (15, 0, 0x31848bab),
    ] {
        h = (h ^ h >> shift ^ key).wrapping_mul(factor);
    }
    h
}

/// The threshold lies where the hash says, to the last of its 32 bits or the source type's.
fn the_chance_is_exact<T: Real>(backend: Backend) {
    let least = 2 - (1 << (T::BITS - T::PRECISION - 1));
    for spec in [
        ieee(4, -6, 8),
        ieee(4, least, 8),
        ieee(4, least + 3, 8),
        ieee(4, least + 4, 8),
        ieee(4, least + 9, 8),
    ] {
        let (fl, rounder) = (
            spec.unbounded(ROUNDINGS[0]),
            Rounder::stochastic(spec.target, 5).with_backend(backend),
        );
        let exact = Arithmetic::new(Format::BINARY128, ROUNDINGS[0]);
        let source = Arithmetic::new(
            if T::BITS == 32 {
                Format::BINARY32
            } else {
                Format::BINARY64
            },
            ROUNDINGS[3],
        );
        for below in [fl.zero(), fl.eta(), fl.min_normal().pred(), fl.round_int(3)] {
            let [low, high] = [below, below.succ()].map(|x| exact.convert(x));
            for index in (0..300).map(|i| i << 25) {
                let share = exact.number(false, (1 << 32) - u128::from(random_bits(5, index)), -32);
                let first_up = T::nearest(source.convert(low + share * (high - low)).to_f64());
                let last_down = T::from_pattern(first_up.pattern() - 1);
                let got = [last_down, first_up].map(|x| rounder.eval_at(index, x).into());
                assert_eq!(
                    got,
                    [low.to_f64(), high.to_f64()],
                    "{} at {index}",
                    spec.target
                );
            }
        }
    }
}

/// Many copies of `x`, rounded to whole numbers.
fn coin_flips(seed: u64, x: f32) -> Vec<f64> {
    applied(
        Rounder::stochastic(Target::ieee(8, 7, 9).unwrap(), seed),
        &vec![x; 1 << 18],
    )
}

fn stochastic_rounding_is_unbiased_and_uncorrelated() {
    let mean = |xs: &mut dyn Iterator<Item = f64>| xs.sum::<f64>() / f64::from(1 << 18);
    // A flip's deviation is at most ½, so this is over four times that of the mean.
    let tolerance = 4.2 * 0.5 / 512.0;
    for (seed, x) in (0..).zip([0.01, 0.3, -0.5, 1.75, 200.125, -255.9]) {
        assert!(
            (mean(&mut coin_flips(seed, x).into_iter()) - f64::from(x)).abs() < tolerance,
            "{x}"
        );
    }
    let flips = coin_flips(1, 0.5);
    for (seed, lag) in [
        (1, 1),
        (1, 2),
        (1, 16),
        (1, 1 << 16),
        (0, 0),
        (2, 0),
        (2, 1),
        (0, 1),
        (1 + (1 << 32), 0),
    ] {
        let others = coin_flips(seed, 0.5);
        let mut differs = flips
            .iter()
            .zip(others.iter().cycle().skip(lag))
            .map(|(a, b)| (a - b).abs());
        assert!(
            (mean(&mut differs) - 0.5).abs() < tolerance,
            "seed {seed}, lag {lag}"
        );
    }
}

fn the_stream_is_pinned() {
    let flips = |seed, first| {
        let mut xs = [1.25_f64; 64];
        Rounder::stochastic(Target::E2M1, seed).apply_at(first, &mut xs);
        xs.iter()
            .fold(0_u64, |bits, &x| bits << 1 | u64::from(x == 1.5))
    };
    assert_eq!(
        [flips(0, 0), flips(2023, 1 << 40)],
        [0x6d19_f592_af76_9e04, 0x5e92_17ca_adaf_374b]
    );
}

fn names_and_limits() {
    let e4m3 = Rounder::new(Target::E4M3, ROUNDINGS[0]);
    assert!(e4m3.eval(464.0) == 448.0 && e4m3.eval(464_f64.next_up()).is_nan());
    for (name, target) in [
        ("bf16", Target::BFLOAT16),
        ("float8_e4m3fn", Target::E4M3),
        ("F8_E5M2", Target::E5M2),
        ("float4_e2m1fn", Target::E2M1),
        ("p=11, emin=-126, emax=127", Target::TF32),
    ] {
        assert_eq!(name.parse(), Ok(target));
    }
    for spec in small_formats() {
        assert_eq!(spec.target.to_string().parse(), Ok(spec.target));
    }
    let errors = [
        ("float8_e4m3", "no format has that name"),
        ("float8_e4m3b11fnuz", "no format has that name"),
        ("p=0,emin=0,emax=1", "at least 1"),
        ("p=54,emin=0,emax=1", "at most 53"),
        ("p=5,emin=-1023,emax=1", "at least -1022"),
        ("p=5,emin=0,emax=1024", "at most 1023"),
        ("p=5,emin=2,emax=1", "must not exceed"),
    ];
    for (text, cause) in errors {
        assert!(
            text.parse::<Target>()
                .unwrap_err()
                .to_string()
                .contains(cause),
            "{text}"
        );
    }
    let too_fine = Rounder::new(Target::ieee(25, -6, 7).unwrap(), ROUNDINGS[0]);
    let panic = std::panic::catch_unwind(|| too_fine.eval(1_f32)).unwrap_err();
    assert!(
        panic
            .downcast::<String>()
            .unwrap()
            .contains("the precision must be at most 24")
    );
}

fn every_f32() {
    for spec in [ieee(8, -126, 127), ieee(11, -14, 15)] {
        for mode in ROUNDINGS {
            let fl = spec.unbounded(mode);
            for high in 0..1 << 16 {
                let xs: Vec<f32> = (0..1 << 16)
                    .map(|low| f32::from_bits(high << 16 | low))
                    .collect();
                let expected =
                    |x: f32| (spec.expected(&fl, x.into(), false, false) as f32).copysign(x);
                // Rounding is monotone, so a stretch with equal ends is constant.
                fn fill(xs: &[f32], want: &mut Vec<f32>, expected: &impl Fn(f32) -> f32) {
                    let [first, last] = [xs[0], xs[xs.len() - 1]].map(expected);
                    if first.to_bits() == last.to_bits() {
                        return want.resize(want.len() + xs.len(), first);
                    }
                    xs.chunks(xs.len() / 2)
                        .for_each(|half| fill(half, want, expected));
                }
                let (mut want, mut got) = (Vec::new(), xs.clone());
                fill(&xs, &mut want, &expected);
                for backend in Backend::available()
                    .filter(|backend| !["sse2", "fenv"].contains(&backend.name()))
                {
                    Rounder::new(spec.target, mode)
                        .with_backend(backend)
                        .apply_into(&xs, &mut got);
                    let differences = got
                        .iter()
                        .zip(&want)
                        .fold(0, |any, (a, b)| any | a.to_bits() ^ b.to_bits());
                    assert_eq!(
                        differences, 0,
                        "{high:#x} to {} in {mode:?} on {backend}",
                        spec.target
                    );
                }
            }
        }
    }
}

fn main() {
    let mut trials = vec![
        common::trial(
            "stochastic_rounding_is_unbiased_and_uncorrelated",
            stochastic_rounding_is_unbiased_and_uncorrelated,
        ),
        common::trial("the_stream_is_pinned", the_stream_is_pinned),
        common::trial("names_and_limits", names_and_limits),
        common::trial("every_f32", every_f32).with_ignored_flag(true),
    ];
    macro_rules! suite {
        ($($test:ident),+) => {$(
            trials.extend(common::on_each_instruction_set(concat!(stringify!($test), "::f64"), $test::<f64>));
            trials.extend(common::on_each_instruction_set(concat!(stringify!($test), "::f32"), $test::<f32>));
        )+};
    }
    suite!(
        every_number_and_midpoint,
        seeded_formats,
        any_chunking_gives_the_same,
        the_chance_is_exact
    );
    common::run(trials)
}
