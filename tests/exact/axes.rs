//! Each statistic of rows and of columns, against big integers.

use num_bigint::BigInt;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use ufp::exact::{Moments, Statistic};

use crate::oracle::{self, Real};
use crate::statistics::nearest;
use crate::{any_range, common, random, sum_on, top_field};

const STATISTICS: [Statistic; 7] = [
    Statistic::Sum,
    Statistic::Mean,
    Statistic::Variance { ddof: 0 },
    Statistic::Variance { ddof: 1 },
    Statistic::StdDev { ddof: 0 },
    Statistic::StdDev { ddof: 2 },
    Statistic::Norm,
];

/// Checks the lines as the rows of one matrix, and as the columns of another.
#[track_caller]
fn check<T: Real, R: Real>(statistic: Statistic, lines: &[Vec<T>], want: impl Fn(&[T]) -> u64) {
    let terms = 0..lines[0].len();
    let transposed: Vec<T> = terms
        .flat_map(|i| lines.iter().map(move |line| line[i]))
        .collect();
    let [mut rows, mut columns] = [(); 2].map(|()| vec![R::new(1); lines.len()]);
    statistic.of_rows(&lines.concat(), &mut rows);
    statistic.of_columns(&transposed, &mut columns);
    for (i, line) in lines.iter().enumerate() {
        let got = [rows[i].bits(), columns[i].bits()];
        assert_eq!(got, [want(line); 2], "{statistic:?} of {line:?}");
    }
}

/// Other trials hold accumulators and moments to big integers, and pin their edge cases.
fn by_moments<T: Real, R: Real>(statistic: Statistic, xs: &[T]) -> u64 {
    let moments: Moments = xs.iter().copied().collect();
    R::bits(match statistic {
        Statistic::Sum => sum_on(ufp::Backend::best(), xs).value(),
        Statistic::Mean => moments.mean(),
        Statistic::Variance { ddof } => moments.variance(ddof),
        Statistic::StdDev { ddof } => moments.std_dev(ddof),
        _ => moments.norm(),
    })
}

/// Any sizes; few bits, which give ties; neighbours, which cancel; and some zeros, ∞ and NaN.
fn any_line<T: Real>(rng: &mut SmallRng, len: usize) -> Vec<T> {
    let range = any_range::<T>(rng);
    let (xs, kind) = (random::<T>(rng, len, range), rng.random_range(0..6));
    let specials = [
        0,
        T::SIGN,
        T::INFINITY,
        T::INFINITY | T::SIGN,
        T::INFINITY + 1,
    ];
    let alter = |x: &T| match kind {
        0 => x.bits() & u64::MAX << (T::FRACTION_BITS - 1),
        1 => xs[0].bits() ^ x.bits() & 3,
        2 => specials[rng.random_range(0..10).min(1)],
        3 if rng.random_range(0..len) == 0 => specials[rng.random_range(0..5)],
        _ => x.bits(),
    };
    xs.iter().map(alter).map(T::new).collect()
}

pub(crate) fn every_shape<T: Real>() {
    let mut rng = common::rng(41);
    let short = [0, 1, 2, 3, 4, 5, 8, 9, 16].map(|len| (len, 270));
    // Few columns are folded, with a last row that is whole or not.
    let narrow = [
        (4, 1),
        (8, 2),
        (9, 2),
        (128, 2),
        (127, 2),
        (700, 3),
        (1001, 16),
    ];
    let around_long_rows = [(63, 9), (64, 9), (199, 5), (200, 129)];
    for (len, count) in [&short[..], &narrow.repeat(3), &around_long_rows].concat() {
        let lines: Vec<Vec<T>> = (0..count).map(|_| any_line(&mut rng, len)).collect();
        for statistic in STATISTICS {
            check::<T, T>(statistic, &lines, |xs| by_moments::<T, T>(statistic, xs));
            check::<T, f64>(statistic, &lines, |xs| by_moments::<T, f64>(statistic, xs));
            let whole = statistic.of(&lines[0]);
            assert_eq!(whole.bits(), by_moments::<T, T>(statistic, &lines[0]));
        }
    }
    Statistic::Mean.of_columns::<T, T>(&[], &mut []);
}

/// A statistic, or its square, is `numerator / denominator`.
struct Exact {
    /// In units of 2^−2400, or of 2^−4800 under a root.
    numerator: BigInt,
    denominator: u64,
    takes_root: bool,
}

impl Exact {
    fn of(statistic: Statistic, xs: &[f64]) -> Exact {
        let (n, sum, squares) = (xs.len() as u64, oracle::sum(xs), oracle::dot(xs, xs));
        let spread: BigInt = ((&squares * n) << 2400) - sum.pow(2);
        let (numerator, denominator, takes_root) = match statistic {
            Statistic::Sum => (sum, 1, false),
            Statistic::Mean => (sum, n, false),
            Statistic::Variance { ddof } => (spread >> 2400, n * (n - ddof), false),
            Statistic::StdDev { ddof } => (spread, n * (n - ddof), true),
            _ => (squares << 2400, 1, true),
        };
        Exact {
            numerator,
            denominator,
            takes_root,
        }
    }

    fn nearest<R: Real>(self) -> u64 {
        nearest::<R>(self.numerator, self.denominator, self.takes_root)
    }

    /// About what the numerator lacks for a statistic of `goal`, in units of 2^−2400.
    fn lacks(&self, goal: &BigInt) -> f64 {
        let power = goal.pow(1 + u32::from(self.takes_root));
        let gap =
            (power * self.denominator - &self.numerator) >> (2400 * u32::from(self.takes_root));
        let dropped = gap.bits().saturating_sub(60);
        let leading = i64::try_from(gap >> dropped).unwrap();
        libm::ldexp(leading as f64, dropped as i32 - 2400)
    }
}

/// Random terms, and then ever smaller ones that steer the statistic towards a tie of `R`.
///
/// Each step gains some 50 bits. After the last, the statistic lies on the tie or on either side.
fn near_a_tie<R: Real>(rng: &mut SmallRng, statistic: Statistic, len: usize) -> Vec<f64> {
    const SLOTS: usize = 8;
    let (spread, dropped) = [(0, 0), (4, 0), (40, 0), (3, 45)][rng.random_range(0..4)];
    let xs = random::<f64>(rng, len, 1024 - spread..=1024);
    let mut xs: Vec<f64> = xs
        .iter()
        .map(|x| f64::new(x.bits() >> dropped << dropped))
        .collect();
    xs.resize(len + SLOTS, 0.0);

    let below = Exact::of(statistic, &xs).nearest::<R>();
    let goal = (oracle::sum(&[R::new(below), R::new(below + 1)])) / 2;
    let (n, steps) = (xs.len() as f64, rng.random_range(1..=SLOTS / 2));
    for step in 0..steps {
        let lack = Exact::of(statistic, &xs).lacks(&goal);
        // Squares cannot be taken off again, so only the last step may go too far.
        let nudge = if step + 1 < steps {
            -4.0
        } else {
            [-4.0, 0.0, 4.0][rng.random_range(0..3)]
        };
        let root = |square: f64| square.max(0.0).sqrt() * (1.0 + nudge * f64::EPSILON);
        let pair = match statistic {
            Statistic::Sum | Statistic::Mean => [lack, lack * nudge * 1e-40],
            Statistic::Norm => [root(lack), 0.0],
            // ±t leaves Σx as it is, and adds 2n·t² to n·Σx².
            _ => [1.0, -1.0].map(|sign| sign * root(lack / (2.0 * n))),
        };
        xs[len + 2 * step..][..2].copy_from_slice(&pair);
    }
    xs.shuffle(rng);
    xs
}

pub(crate) fn near_ties<R: Real>() {
    let mut rng = common::rng(42);
    for statistic in STATISTICS {
        for (len, count) in [(1, 40), (2, 40), (8, 40), (60, 3)] {
            let lines: Vec<_> = (0..count)
                .map(|_| near_a_tie::<R>(&mut rng, statistic, len))
                .collect();
            check::<f64, R>(statistic, &lines, |xs| {
                Exact::of(statistic, xs).nearest::<R>()
            });
        }
    }
}

/// Where a term, its square or its halves would underflow or overflow in floating point.
pub(crate) fn near_the_ends_of_the_range() {
    let mut rng = common::rng(43);
    for field in [0, 30, 62, 485, 511, 542, 1532, 2018, top_field::<f64>() - 3] {
        let lines: Vec<_> = (0..12)
            .map(|_| random::<f64>(&mut rng, 3, field..=field + 3))
            .collect();
        for statistic in STATISTICS {
            check::<f64, f64>(statistic, &lines, |xs| {
                Exact::of(statistic, xs).nearest::<f64>()
            });
        }
    }
}
