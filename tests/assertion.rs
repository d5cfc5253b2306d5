//! `assert_max_ulps!`: what it takes, what its options do, and what it says.

mod common;

use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};
use std::iter::repeat;
use std::ops::{Deref, Index, RangeFull};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Mutex;

use ndarray::{array, s};
use rand::Rng;
use ufp::accuracy::{Batch, Check, DoubleDouble, Report, WideReference};
use ufp::assert_max_ulps;
use ufp::round::Target;

fn outcome(test: impl FnOnce()) -> Result<(), String> {
    catch_unwind(AssertUnwindSafe(test)).map_err(|panic| *panic.downcast().unwrap())
}

macro_rules! failure {
    ($($arguments:tt)+) => {
        outcome(|| assert_max_ulps!($($arguments)+)).unwrap_err()
    };
}

/// Each is 1, 2 and 3, where the 2 is one ulp high.
macro_rules! assert_reads {
    ($($values:expr),+ $(,)?) => {$(
        assert_max_ulps!($values, [1.0, 2.0, 3.0], 1);
        assert_max_ulps!([1.0_f32, 2.0, 3.0], $values, 1);
        let said = failure!($values, [1.0, 2.0, 3.0], 0.9);
        assert!(said.contains("at index 1: got 2.000000238418579, want 2.0 (1.0 ulps)"), "{said}");
    )+};
}

const XS: [f32; 3] = [1.0, 2.0_f32.next_up(), 3.0];

#[test]
fn whatever_can_be_sliced_is_only_borrowed() {
    struct Sliced;
    impl Index<RangeFull> for Sliced {
        type Output = [f32];
        fn index(&self, _: RangeFull) -> &[f32] {
            &XS
        }
    }
    /// It iterates over fewer than it holds.
    struct Matrix(Vec<f32>);
    impl Deref for Matrix {
        type Target = Vec<f32>;
        fn deref(&self) -> &Vec<f32> {
            &self.0
        }
    }
    impl<'a> IntoIterator for &'a Matrix {
        type Item = &'a f32;
        type IntoIter = std::slice::Iter<'a, f32>;
        fn into_iter(self) -> Self::IntoIter {
            self[..1].iter()
        }
    }

    let (vector, mut array) = (XS.to_vec(), XS);
    let (shared, matrix) = (Rc::<[f32]>::from(XS), Matrix(XS.to_vec()));
    let unique = &mut array[..];
    assert_reads!(
        XS,
        &XS,
        vector,
        &&vector,
        vector[..],
        *vector,
        unique,
        shared,
        matrix,
        Sliced
    );
    assert_reads!(Box::new(XS), Cow::from(&XS[..]), Rc::new(XS.to_vec()));
    assert_reads!(&&&Rc::new(Box::new(&matrix)), Rc::new(Sliced));
    let locked = Mutex::new(XS);
    assert_max_ulps!(locked.lock().unwrap(), [1.0, 2.0, 3.0], 1);
    drop((vector, shared, matrix, locked.try_lock().unwrap()));
}

#[test]
fn iterables_go_by_value_or_by_reference() {
    let (queue, map) = (VecDeque::from(XS), BTreeMap::from_iter((0..).zip(XS)));
    let (matrix, mut array) = (array![[XS[0], 0.0], [XS[1], 0.0], [XS[2], 0.0]], XS);
    let column = matrix.column(0);
    assert_reads!(
        queue,
        &queue,
        map.values(),
        XS.into_iter(),
        array.iter_mut()
    );
    assert_reads!(
        column,
        &column,
        matrix.slice(s![.., ..1]).t(),
        column.to_owned()
    );
    assert_reads!(
        XS.iter().filter(|x| **x > 0.0),
        &mut XS.iter(),
        XS.each_ref()
    );
    assert_reads!(Box::new(XS.into_iter()) as Box<dyn Iterator<Item = f32>>);
    let (unique, iterator) = (&mut column.to_owned(), XS.into_iter());
    assert_reads!(unique, Rc::new(VecDeque::from(XS)), &iterator);

    fn by_value(xs: impl IntoIterator<Item = f32> + Clone) {
        assert_reads!(xs);
    }
    by_value(XS);
    fn generic<T: ufp::Float>(xs: &[T]) {
        assert_max_ulps!(xs.iter().copied(), ndarray::aview1(xs), 0, scale = xs[0]);
    }
    generic(&XS);
}

#[test]
fn a_failure_on_scalars_is_one_line() {
    let x = 2.0_f32;
    assert_max_ulps!(x.sqrt(), 2f64.sqrt(), 0.5);
    assert_max_ulps!(&x, &&2.0, 0);
    assert_max_ulps!(1.0, DoubleDouble::new(1.0, 1e-17), 0.1);
    assert_max_ulps!(0.1 + 0.2, 0.3, 1,);
    assert_eq!(
        failure!(x, 2.0 + 2f64.powi(-21), 0.5, inputs = (x, 7)),
        "not within 0.5 ulps: `x` against `2.0 + 2f64.powi(-21)`: \
         got 2.0, want 2.000000476837158 (2.0 ulps), for input 2.0, 7"
    );
    assert_eq!(
        failure!(-0.0, 0.0, 1, signed_zeros = true, "case {x}"),
        "not within 1 ulps: case 2: got -0.0, want 0.0 (a mismatch)"
    );
    let long = failure!(
        match x > 0.0 {
            true => [x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x]
                .iter()
                .sum::<f32>(),
            false => x,
        },
        WideReference::new(1.0, 0.25),
        1
    );
    assert_eq!(long.lines().count(), 1, "{long}");
}

#[test]
fn lengths_must_be_equal_wherever_a_chunk_ends() {
    let ones = |len| std::iter::repeat_n(1.0_f32, len);
    for len in [0, 1, 255, 256, 257, 512] {
        let (more, all) = (len + 1, Vec::from_iter(ones(len)));
        assert_max_ulps!(ones(len), all, 0, scale = ones(len), inputs = 0..len);
        for (said, got, other) in [
            (
                failure!(ones(len), ones(more), 0),
                len,
                format!("{more} references"),
            ),
            (
                failure!(ones(more), all, 0),
                more,
                format!("{len} references"),
            ),
            (
                failure!(all, all, 0, scale = ones(more)),
                len,
                format!("{more} scales"),
            ),
            (
                failure!(ones(more), 1.0, 0, scale = all),
                more,
                format!("{len} scales"),
            ),
            (
                failure!(all, all, 0, inputs = 0..more),
                len,
                format!("{more} inputs"),
            ),
            (
                failure!(ones(more), 1.0, 0, inputs = all),
                more,
                format!("{len} inputs"),
            ),
            (
                failure!(all, repeat(1.0), 0),
                len,
                format!("at least {more} references"),
            ),
            (
                failure!(all, 1.0, 0, baseline = ones(more)),
                len,
                String::new(),
            ),
        ] {
            assert!(
                said.contains(&format!("{got} results but {other}")),
                "{said}"
            );
        }
    }
    assert!(failure!(repeat(1.0), [1.0], 0).contains("at least 256 results but 1 references"));
    assert!(failure!(1.0, [1.0; 2], 0).ends_with(": unequal lengths: 1 results but 2 references"));
    assert!(failure!([0.0_f32; 0], 0.0, 0).ends_with("0 results but 1 references"));
    assert!(failure!([1.0; 2], [1.0; 2], 0, baseline = 1.0).contains("1 values of the baseline"));
}

#[test]
fn each_option_decides_a_verdict() {
    macro_rules! assert_needs {
        ($got:expr, $want:expr, $max:expr, $($options:tt)+) => {
            failure!($got, $want, $max);
            assert_max_ulps!($got, $want, $max, $($options)+);
        };
    }
    assert_needs!(0.1 + 0.2 - 0.3, 0.0, 1, floor = 1e-16);
    assert_needs!(0.1 + 0.2 - 0.3, 0.0, 0.5, scale = 0.6);
    assert_needs!([0.0_f32, 1.0], [1e-40, 1.0], 0, allow_flush = true);
    assert_needs!(0.333_984_38_f32, 1.0 / 3.0, 0.5, ulps_of = Target::BFLOAT16,);
    assert_needs!(
        [1.0, 2.2],
        [1.0, 2.0],
        2.1,
        baseline = [1.1, 2.0],
        "row {}",
        1
    );

    let (narrow, wide) = (Target::BFLOAT16, Target::BINARY32);
    assert_max_ulps!(0.757_812_5_f32, 0.75, 1, ulps_of = narrow, scale = 2e4);
    let said = failure!(
        0.757_812_5_f32,
        0.75,
        1,
        accumulates_in = wide,
        scale = 2e4,
        ulps_of = narrow
    );
    assert!(said.ends_with("(2.0 ulps)"), "{said}");
}

#[test]
fn bad_options_and_weak_tests_with_a_baseline_fail() {
    assert!(failure!(1.0, 1.0, 1, accumulates_in = Target::BINARY32).ends_with("it needs scale"));
    assert!(failure!(1.0, 1.0, 1, floor = -1.0).ends_with("but is -1.0"));
    for bound in [f64::NAN, -1.0] {
        assert!(failure!(1.0, 1.0, bound).ends_with("must be 0 or more"));
    }

    let baseline = (0..700).map(|i| if i == 600 { f32::NAN } else { 1.0 });
    let said = failure!([1.0_f32; 700], 1.0, 2, baseline = baseline);
    assert!(
        said.contains("the baseline has a mismatch of NaN or infinity at index 600"),
        "{said}"
    );
    for said in [
        failure!(1.0, 1.0, 2, baseline = 0.0),
        failure!([1.0], [1.0], 2, baseline = [0.0]),
    ] {
        assert!(said.starts_with("not shown to be within 2 ulps") && said.contains("all zeros"));
    }
}

#[test]
fn a_failure_shows_its_place_and_its_inputs() {
    let xs = Vec::from_iter((0..1000).map(|i| i as f32));
    let got = xs
        .iter()
        .map(|&x| if x < 990.0 { x } else { x + (x - 989.0) % 7.0 });
    let said = failure!(
        got,
        xs,
        1,
        inputs = (xs, &(0..1000).map(|i| i % 10), "relu")
    );
    let lines = Vec::from_iter(said.lines());
    assert_eq!(
        lines[..4],
        [
            "not within 1 ulps: `got` against `xs`",
            "at index 995: got 1001.0, want 995.0 (98304.0 ulps), for input 995.0, 5, \"relu\"",
            "9 of 1000 elements exceed the bound",
            "the failures lie in [990:1000]",
        ]
    );
}

#[test]
fn iterators_get_the_verdict_of_a_check_on_slices() {
    let (mut rng, mut passes) = (common::rng(29), 0);
    for _ in 0..200 {
        let len = rng.random_range(1..900);
        let want = Vec::from_iter((0..len).map(|_| rng.random_range(-9.0..9.0_f64)));
        let mut near = |spread: f64| {
            Vec::from_iter(
                want.iter()
                    .map(|x| (x + rng.random_range(0.0..spread)) as f32),
            )
        };
        let (got, baseline, scales) = (near(2e-5), near(1e-5), near(300.0));

        let error = Report::new().baseline_error(Batch::new(&baseline, &want).unwrap());
        let check = Check::new(Report::new(), 1.95, [len as u64]);
        let mut check = check.with_baseline(error.unwrap()).unwrap();
        check.add(
            Batch::new(&got, &want)
                .unwrap()
                .scaled(&scales, None)
                .unwrap(),
        );
        let said = outcome(|| {
            assert_max_ulps!(
                got.iter(),
                want.iter(),
                1.95,
                scale = scales.iter(),
                baseline = baseline.iter()
            );
        });
        assert_eq!(said.is_ok(), check.passes());
        match said {
            Ok(()) => passes += 1,
            Err(said) => assert!(said.contains(&check.to_string()), "{said}"),
        }
    }
    assert!((20..180).contains(&passes), "{passes}");
}
