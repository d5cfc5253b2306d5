//! Formats, modes and seeded numbers to test on.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use ufp::flbeta::{Arithmetic, Flbeta, Format, Rounding, Tininess};

pub(crate) const MODES: [Rounding; 5] = [
    Rounding::TiesToEven,
    Rounding::TiesToAway,
    Rounding::TowardZero,
    Rounding::TowardPositive,
    Rounding::TowardNegative,
];

pub(crate) fn format(base: u32, precision: u32, emin: i32, emax: i32) -> Format {
    Format::new(base, precision, emin, emax).unwrap()
}

pub(crate) fn nearest(format: Format) -> Arithmetic {
    Arithmetic::new(format, Rounding::TiesToEven)
}

/// Every mode, with both rules for tininess.
pub(crate) fn arithmetics(format: Format) -> Vec<Arithmetic> {
    let with = |tininess| MODES.map(|mode| Arithmetic::new(format, mode).with_tininess(tininess));
    [Tininess::BeforeRounding, Tininess::AfterRounding]
        .into_iter()
        .flat_map(with)
        .collect()
}

pub(crate) fn everything(fl: &Arithmetic) -> Vec<Flbeta<'_>> {
    fl.numbers()
        .chain([fl.infinity(), -fl.infinity(), fl.nan()])
        .collect()
}

/// Formats on both sides of each change of integer width, with ranges that a rational can span.
pub(crate) fn wide_formats() -> Vec<Format> {
    let binary = [24, 53, 61, 62, 63, 64, 65, 113, 125, 126, 127, 128].map(|p| (2, p));
    let decimal = [7, 16, 17, 18, 19, 20, 34, 36, 37, 38].map(|p| (10, p));
    let other = [
        (3, 40),
        (3, 80),
        (7, 45),
        (16, 16),
        (16, 32),
        (60, 10),
        (60, 21),
        (1 << 31, 4),
    ];
    let largest_base = [1, 2, 3, 4].map(|p| (u32::MAX, p));
    let all = binary
        .into_iter()
        .chain(decimal)
        .chain(other)
        .chain(largest_base);
    all.map(|(base, p)| format(base, p, -3 * p as i32 - 2, 2 * p as i32 + 2))
        .collect()
}

pub(crate) struct Sampler(pub(crate) SmallRng);

impl Sampler {
    pub(crate) fn new(seed: u64) -> Sampler {
        Sampler(SmallRng::seed_from_u64(seed))
    }

    /// Runs of zeros, top digits and half digits make ties and carries likely.
    fn significand(&mut self, format: Format) -> u128 {
        let (base, rng) = (format.base(), &mut self.0);
        let changes = [0.05, 0.3, 1.0][rng.random_range(0..3)];
        let mut digit = [0, 1, base - 1][rng.random_range(0..3)];
        (0..format.precision()).fold(0, |m, _| {
            if rng.random_bool(changes) {
                digit =
                    [0, 1, base / 2, base - 1, rng.random_range(0..base)][rng.random_range(0..5)];
            }
            m * u128::from(base) + u128::from(digit)
        })
    }

    /// A finite number with an exponent near `e`.
    pub(crate) fn near<'a>(&mut self, fl: &'a Arithmetic, e: i32) -> Flbeta<'a> {
        let format = fl.format();
        let reach = [0, 2, format.precision() as i32 + 2][self.0.random_range(0..3)];
        let e = (e + self.0.random_range(-reach..=reach)).clamp(format.emin(), format.emax());
        fl.number(self.0.random(), self.significand(format), e)
    }

    /// A finite number, often near 1 or at an end of the range.
    pub(crate) fn any<'a>(&mut self, fl: &'a Arithmetic) -> Flbeta<'a> {
        let (emin, emax) = (fl.format().emin(), fl.format().emax());
        let near_one = 1 - fl.format().precision() as i32;
        let e = [emin, emax, near_one, self.0.random_range(emin..=emax)][self.0.random_range(0..4)];
        self.near(fl, e)
    }

    /// Three finite operands, where `b` often cancels `a`, and `c` often cancels `a * b`.
    pub(crate) fn operands<'a>(&mut self, fl: &'a Arithmetic) -> [Flbeta<'a>; 3] {
        let a = self.any(fl);
        let b = self.related(a);
        let c = self.related(a * b);
        fl.take_flags();
        [a, b, c]
    }

    fn related<'a>(&mut self, x: Flbeta<'a>) -> Flbeta<'a> {
        let fl = x.arithmetic();
        let related = match (x.to_parts(), self.0.random_range(0..7)) {
            (Some(_), 0) => -x,
            (Some(_), 1) => -x.succ(),
            (Some(_), 2) => x.ulp() / fl.round_int(2),
            (Some((_, _, e)), 3 | 4) => self.near(fl, e),
            _ => fl.nan(),
        };
        if related.is_finite() {
            related
        } else {
            self.any(fl)
        }
    }
}
