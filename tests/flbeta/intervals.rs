//! Every interval of a tiny format, against the hull of exact results.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use ufp::flbeta::{Flbeta, Format, Interval, Outward};

use crate::oracle::{power, rational};
use crate::samples::{everything, format, nearest};

/// Stands in for ∞, and its inverse for a divisor next to zero.
fn huge() -> BigRational {
    power(10, 9)
}

fn value(x: Flbeta<'_>) -> BigRational {
    match x.is_finite() {
        true => rational(x),
        false if x.is_sign_negative() => -huge(),
        false => huge(),
    }
}

/// The members at which an extreme can lie: both ends, and zero with the reals right beside it.
fn extremes(x: Interval<'_>) -> Vec<BigRational> {
    let Some([a, b]) = x.bounds().map(|bounds| bounds.map(value)) else {
        return Vec::new();
    };
    let candidates = [
        a.clone(),
        b.clone(),
        BigRational::zero(),
        huge().recip(),
        -huge().recip(),
    ];
    candidates
        .into_iter()
        .filter(|x| &a <= x && x <= &b)
        .collect()
}

fn all_are_tightest(format: Format) {
    let (fl, outward) = (nearest(format), Outward::new(format));
    let numbers: Vec<_> = everything(&fl)
        .into_iter()
        .filter(|x| !x.is_nan())
        .collect();
    let mut values: Vec<_> = numbers.iter().map(|&x| value(x)).collect();
    values.sort();
    let mut intervals = vec![outward.parse("nan").unwrap()];
    for (&a, &b) in numbers
        .iter()
        .flat_map(|a| numbers.iter().map(move |b| (a, b)))
    {
        intervals.extend((a <= b && (a.is_finite() || a < b)).then(|| outward.between(a, b)));
    }
    let bounds = |x: Interval<'_>| x.bounds().map(|bounds| bounds.map(value));
    // The last number whose `image` is not above all results, and the first one not below.
    let hull = |results: Vec<BigRational>,
                values: &[BigRational],
                image: fn(&BigRational) -> BigRational| {
        let (least, most) = (results.iter().min()?, results.iter().max()?);
        let (first, last) = (&values[0], &values[values.len() - 1]);
        let lower = values[..values.len() - 1]
            .iter()
            .rfind(|x| &image(x) <= least)
            .unwrap_or(first);
        let upper = values[1..]
            .iter()
            .find(|x| &image(x) >= most)
            .unwrap_or(last);
        Some([lower.clone(), upper.clone()])
    };
    let positive = &values[values.len() / 2 - 1..];
    let members: Vec<_> = intervals.iter().map(|&x| extremes(x)).collect();
    for (&x, xs) in intervals.iter().zip(&members) {
        let radicands = xs.iter().filter(|x| !x.is_negative()).cloned().collect();
        assert_eq!(
            bounds(x.sqrt()),
            hull(radicands, positive, |x| x * x),
            "√{x}"
        );
        for &n in &numbers {
            let inside = bounds(x).is_some_and(|[a, b]| (a..=b).contains(&value(n)));
            assert_eq!(x.contains(n), inside && n.is_finite());
        }
        for (&y, ys) in intervals.iter().zip(&members) {
            let check =
                |name, got, exact: fn(&BigRational, &BigRational) -> Option<BigRational>| {
                    let results = xs
                        .iter()
                        .flat_map(|a| ys.iter().filter_map(move |b| exact(a, b)));
                    assert_eq!(
                        bounds(got),
                        hull(results.collect(), &values, Clone::clone),
                        "{x} {name} {y}"
                    );
                };
            check('+', x + y, |a, b| Some(a + b));
            check('−', x - y, |a, b| Some(a - b));
            check('×', x * y, |a, b| Some(a * b));
            check('÷', x / y, |a, b| (!b.is_zero()).then(|| a / b));
        }
    }
}

#[test]
fn binary_results_are_the_tightest() {
    all_are_tightest(format(2, 2, -1, 0));
}

#[test]
fn ternary_results_are_the_tightest() {
    all_are_tightest(format(3, 1, -1, 1));
}

#[test]
fn text_is_enclosed_in_both_directions() {
    let (outward, exact) = (
        Outward::new(format(2, 4, -9, 9)),
        nearest(Format::DECIMAL64),
    );
    let cases = [
        ("0.1", "[0.09, 0.102]"),
        ("-0", "[0, 0]"),
        ("1e9", "[7600, inf]"),
        ("inf", "[empty]"),
    ];
    for (text, shown) in cases {
        let (interval, x) = (outward.parse(text).unwrap(), exact.parse(text).unwrap());
        assert_eq!(
            (interval.to_string().as_str(), interval.contains(x)),
            (shown, x.is_finite())
        );
    }
    assert!(
        !outward
            .parse("0.125")
            .unwrap()
            .contains(exact.parse("0.1250001").unwrap())
    );
    assert_eq!(outward.parse("0.1.").unwrap_err().position(), 3);
}
