//! Every interval of a tiny format, against the hull of exact results.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use ufp::flbeta::{Flbeta, Format, Interval, Outward};

use crate::oracle::{power, rational};
use crate::samples::{Sampler, everything, format, nearest, wide_formats};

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
    for (i, (&x, xs)) in intervals.iter().zip(&members).enumerate() {
        let radicands = xs.iter().filter(|x| !x.is_negative()).cloned().collect();
        assert_eq!(
            bounds(x.sqrt()),
            hull(radicands, positive, |x| x * x),
            "√{x}"
        );
        let unary = |name, got, exact: fn(&BigRational) -> Option<BigRational>| {
            let want = hull(xs.iter().filter_map(exact).collect(), &values, Clone::clone);
            assert_eq!(bounds(got), want, "{name} {x}");
        };
        unary("abs", x.abs(), |a| Some(a.abs()));
        unary("sqr", x.sqr(), |a| Some(a * a));
        unary("recip", x.recip(), |a| (!a.is_zero()).then(|| a.recip()));
        for text in [x.to_string(), format!("{x:.0}"), format!("{x:.2}")] {
            assert!(outward.parse(&text).unwrap().encloses(x), "{text}");
        }
        for &n in &numbers {
            let inside = bounds(x).is_some_and(|[a, b]| (a..=b).contains(&value(n)));
            assert_eq!(x.contains(n), inside && n.is_finite());
        }
        for (j, (&y, ys)) in intervals.iter().zip(&members).enumerate() {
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

            let either = xs.iter().chain(ys).cloned().collect();
            assert_eq!(
                bounds(x.hull(y)),
                hull(either, &values, Clone::clone),
                "{x} ∪ {y}"
            );
            let both = bounds(x)
                .zip(bounds(y))
                .map(|([a, b], [c, d])| [a.max(c), b.min(d)]);
            assert_eq!(
                bounds(x.intersection(y)),
                both.filter(|[a, b]| a <= b),
                "{x} ∩ {y}"
            );

            if (i + 3 * j) % 8 != 0 {
                continue;
            }
            // An infinite addend must outweigh every product, which `huge` does not.
            let z = intervals[(31 * i + 7 * j) % intervals.len()];
            let addends = bounds(z)
                .into_iter()
                .flatten()
                .map(|c| if c.abs() == huge() { c.pow(3) } else { c });
            let sums = addends.flat_map(|c| {
                xs.iter()
                    .flat_map(|a| ys.iter().map(move |b| a * b))
                    .map(move |product| product + &c)
            });
            assert_eq!(
                bounds(x.mul_add(y, z)),
                hull(sums.collect(), &values, Clone::clone),
                "{x} × {y} + {z}"
            );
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
fn a_format_without_one_has_reciprocals() {
    all_are_tightest(format(2, 1, 1, 2));
}

#[test]
fn midpoint_and_width_are_rounded_once() {
    let tiny = [
        format(2, 3, -6, 4),
        format(3, 2, -3, 3),
        format(10, 1, -3, 3),
    ];
    for format in tiny.into_iter().chain(wide_formats()) {
        let (fl, outward) = (nearest(format), Outward::new(format));
        let mut sampler = Sampler::new(1788);
        for _ in 0..if tiny.contains(&format) { 5000 } else { 100 } {
            let e = format.emin().max(-40).min(format.emax());
            let [a, b] = match tiny.contains(&format) {
                true => [sampler.any(&fl), sampler.any(&fl)],
                false => [sampler.near(&fl, e), sampler.near(&fl, e)],
            };
            if !(a.is_finite() && b.is_finite()) {
                continue;
            }
            let x = outward.between(a.minimum(b), a.maximum(b));
            let (sum, span) = (rational(a) + rational(b), (rational(a) - rational(b)).abs());
            let miss = |m| (rational(m) + rational(m) - &sum).abs();
            let (mid, width) = (x.midpoint(), x.width());
            for other in [mid.pred(), mid.succ()]
                .into_iter()
                .filter(|m| m.is_finite())
            {
                assert!(miss(mid) <= miss(other), "{x} in {format}");
            }
            assert!(rational(width.pred()) < span, "{x} in {format}");
            assert!(
                !width.is_finite() || rational(width) >= span,
                "{x} in {format}"
            );
        }
    }
}

#[test]
fn midpoint_and_width_at_the_edges() {
    let outward = Outward::new(format(10, 3, -9, 9));
    for (text, want) in [
        ("[empty]", "NaN NaN"),
        ("[entire]", "0 inf"),
        ("[1, inf]", "999000000000 inf"),
        ("[-inf, 1]", "-999000000000 inf"),
        ("[9.98e11, 9.99e11]", "998000000000 1000000000"),
        ("[5.01, 5.02]", "5.02 0.01"),
        ("[-1e-9, 0]", "0 1e-9"),
        ("[-1e-9, 3.01]", "1.5 3.02"),
        ("[1e-9, 3.01]", "1.51 3.01"),
    ] {
        let x = outward.parse(text).unwrap();
        let got = [x.midpoint(), x.width()].map(|x| x.to_f64().to_bits());
        let want = want.split(' ').map(|x| x.parse::<f64>().unwrap().to_bits());
        assert!(want.eq(got), "{text}: {} {}", x.midpoint(), x.width());
    }
}

#[test]
fn literals_are_read_or_refused_with_their_place() {
    let outward = Outward::new(format(10, 3, -9, 9));
    for (text, shown) in [
        ("[1.41, 1.42]", "[1.41, 1.42]"),
        ("[ 1.419,1.421 ]", "[1.41, 1.43]"),
        ("[3.1416]", "[3.14, 3.15]"),
        ("[,0x1p1]", "[-inf, 2]"),
        ("[Entire]", "[-inf, inf]"),
        ("[ ]", "[empty]"),
    ] {
        assert_eq!(outward.parse(text).unwrap().to_string(), shown);
    }
    for (text, position, cause) in [
        ("[1, 2", 5, "']'"),
        ("[1, 2]x", 6, "the end of the interval"),
        ("[1, 2, 3]", 5, "found ','"),
        ("[1e, 2]", 3, "found ','"),
        ("[2, 1]", 0, "no real"),
        ("[inf]", 0, "no real"),
        ("[nan, 1]", 0, "no real"),
    ] {
        let error = outward.parse(text).unwrap_err();
        assert_eq!(error.position(), position, "{text}");
        assert!(error.to_string().contains(cause), "{error}");
    }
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

#[test]
fn a_precision_rounds_outward_and_a_width_pads_the_whole() {
    let outward = Outward::new(Format::BINARY64);
    for (text, shown) in [
        ("0.125", "[0.12, 0.13]"),
        ("-0.999", "[-1.00, -0.99]"),
        ("[0.25, 7]", "[0.25, 7.00]"),
        ("1e-300", "[0.00, 0.01]"),
        ("-1e-300", "[-0.01, 0.00]"),
        ("9.999e30", "[9.99e30, 1.00e31]"),
        ("[-0,]", "[0.00, inf]"),
        ("[]", "[empty]"),
    ] {
        assert_eq!(format!("{:.2}", outward.parse(text).unwrap()), shown);
    }
    let x = outward.parse("[1.5, 2]").unwrap();
    assert_eq!(
        format!("{x:10}|{x:>8.0}|{x:*^11}|{x:2}"),
        "[1.5, 2]  |  [1, 2]|*[1.5, 2]**|[1.5, 2]"
    );
}
