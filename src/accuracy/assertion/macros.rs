//! The assertion's syntax.

/// Asserts that no result is more than so many ulps from its reference.
///
/// ```
/// use ufp::assert_max_ulps;
///
/// assert_max_ulps!(2f32.sqrt(), 2f64.sqrt(), 0.5);
///
/// let xs = [0.1_f32, 2.0, 30.0];
/// let want = xs.map(|x| f64::from(x).recip());
/// assert_max_ulps!(xs.iter().map(|x| x.recip()), want, 0.5, inputs = xs);
///
/// assert_max_ulps!(0.1 + 0.2 - 0.3, 0.0, 1, floor = 1e-16, "in row {}", 7);
/// ```
///
/// `got` holds [`Float`](crate::Float)s and `want` [`Reference`](crate::accuracy::Reference)s. Each is one
/// value, an iterator, or whatever can be sliced or iterated, which is only borrowed. They have one
/// length, unless `want` is one value for all. Nothing is allocated, but what can only be iterated by
/// value is cloned.
///
/// Options follow the bound, in any order. A format string and its arguments may come last.
///
/// | option | value | effect |
/// |---|---|---|
/// | `floor` | `f64` | the [least unit](crate::accuracy::Report::with_floor) |
/// | `scale` | floats, or one for all | the unit is at least the [scale's ulp](crate::accuracy::Report::feed_scaled) |
/// | `accumulates_in` | [`Target`](crate::round::Target) | the precision of the scale's ulp |
/// | `baseline` | floats, like `got` | results that you trust. Their [largest absolute error](crate::accuracy::Report::baseline_error) is the floor. `want` is read twice, so an iterator must be `Clone` |
/// | `allow_flush` | `bool` | [a zero may stand for a subnormal](crate::accuracy::Report::allow_flush) |
/// | `ulps_of` | [`Target`](crate::round::Target) | [another format](crate::accuracy::Report::ulps_of) to measure in |
/// | `signed_zeros` | `bool` | [a zero needs the right sign](crate::accuracy::Report::signed_zeros) |
/// | `inputs` | anything `Debug`, like `got`; or `(xs, ys)` | a failure shows those of its worst element |
///
/// A misspelt or repeated option does not compile.
///
/// ```compile_fail
/// ufp::assert_max_ulps!(1.0, 1.0, 0, flor = 1e-16);
/// ```
///
/// ```compile_fail,E0124
/// ufp::assert_max_ulps!(1.0, 1.0, 0, floor = 1e-16, floor = 1.0);
/// ```
///
/// Nor does a forgotten `unwrap`.
///
/// ```compile_fail,E0277
/// ufp::assert_max_ulps!("x".parse::<f32>(), "y".parse::<f64>(), 0);
/// ```
///
/// # Panics
///
/// On a larger error or a mismatch: in one line for one value, and else with the findings of a
/// [`Check`](crate::accuracy::Check) and the whole report. Also on unequal lengths, on an invalid
/// option, and if a test with a baseline is [weak](crate::accuracy::Weakness).
#[macro_export]
macro_rules! assert_max_ulps {
    ($got:expr, $want:expr $(, $($name:ident = $($rest:tt)*)?)?) => {
        ::core::compile_error!(
            "the third argument is the bound in ulps, with no name: `assert_max_ulps!(got, want, 4)`"
        )
    };
    ($got:expr, $want:expr, $max:expr $(, $($rest:tt)*)?) => {{
        use $crate::accuracy::assertion::traits::*;
        $crate::__assert_max_ulps!(
            $crate::accuracy::assertion::Assertion::new(
                ::core::convert::Into::into($max),
                $got.ufp_hold().ufp_floats(),
                $want.ufp_hold().ufp_floats(),
            ),
            [$got, $want], [] $($($rest)*)?
        )
    }};
}

/// Moves the options, one by one, from the list to the assertion.
#[doc(hidden)]
#[macro_export]
macro_rules! __assert_max_ulps {
    ($assertion:expr, $pair:tt, [$($seen:ident)*] inputs = ($($input:expr),+ $(,)?) $(, $($rest:tt)*)?) => {
        $crate::__assert_max_ulps!(
            $assertion$(.input($input.ufp_hold().ufp_inputs()))+,
            $pair, [$($seen)* inputs] $($($rest)*)?
        )
    };
    ($assertion:expr, $pair:tt, [$($seen:ident)*] $name:ident = $value:expr $(, $($rest:tt)*)?) => {
        $crate::__assert_max_ulps!(
            $crate::__ulps_option!($assertion, $name, $value),
            $pair, [$($seen)* $name] $($($rest)*)?
        )
    };
    ($assertion:expr, $pair:tt, $seen:tt $name:ident $(, $($rest:tt)*)?) => {
        ::core::compile_error!(::core::concat!(
            "an option needs a value: `", ::core::stringify!($name), " = …`"
        ))
    };
    ($assertion:expr, [$got:expr, $want:expr], $seen:tt) => {
        $crate::__assert_max_ulps!(
            $assertion, [], $seen
            "`{}` against `{}`",
            $crate::accuracy::assertion::OneLine(::core::stringify!($got)),
            $crate::accuracy::assertion::OneLine(::core::stringify!($want))
        )
    };
    ($assertion:expr, $pair:tt, [$($seen:ident)*] $($message:tt)+) => {{
        struct _EachOptionOnce { $($seen: ()),* }
        if let ::core::option::Option::Some(failure) = $assertion.failure() {
            failure.raise(::core::format_args!($($message)+));
        };
    }};
}

/// Gives an assertion one option.
#[doc(hidden)]
#[macro_export]
macro_rules! __ulps_option {
    ($assertion:expr, floor, $value:expr) => {
        $assertion.floor($value)
    };
    ($assertion:expr, scale, $value:expr) => {
        $assertion.scale($value.ufp_hold().ufp_floats())
    };
    ($assertion:expr, accumulates_in, $value:expr) => {
        $assertion.accumulates_in($value)
    };
    ($assertion:expr, baseline, $value:expr) => {
        $assertion.baseline($value.ufp_hold().ufp_floats())
    };
    ($assertion:expr, allow_flush, $value:expr) => {
        $assertion.allow_flush($value)
    };
    ($assertion:expr, ulps_of, $value:expr) => {
        $assertion.ulps_of($value)
    };
    ($assertion:expr, signed_zeros, $value:expr) => {
        $assertion.signed_zeros($value)
    };
    ($assertion:expr, inputs, $value:expr) => {
        $assertion.input($value.ufp_hold().ufp_inputs())
    };
    ($assertion:expr, $name:ident, $value:expr) => {{
        ::core::compile_error!(::core::concat!(
            "`assert_max_ulps!` has no option `",
            ::core::stringify!($name),
            "`: it takes floor, scale, ",
            "accumulates_in, baseline, allow_flush, ulps_of, signed_zeros and inputs"
        ));
        $assertion
    }};
}
