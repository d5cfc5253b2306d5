//! The assertion macro.

/// Asserts that no result is more than so many ulps from its reference.
///
/// `got` and `want` are slices, arrays or vectors, as for [`compare`](crate::accuracy::compare).
/// `floor = …` sets an [absolute floor](crate::accuracy::Report::with_floor). A format string and
/// its arguments may come last.
///
/// # Panics
///
/// On a larger error or a NaN or infinity mismatch, with the number of those, the worst element and
/// the whole [`Report`](crate::accuracy::Report). Also on unequal lengths.
///
/// ```
/// use ufp::assert_max_ulps;
///
/// assert_max_ulps!([0.1_f32, 2f32.sqrt()], [0.1, 2f64.sqrt()], 0.5);
/// assert_max_ulps!([0.1 + 0.2 - 0.3], [0.0], 1.0, floor = 1e-16, "in row {}", 7);
/// ```
#[macro_export]
macro_rules! assert_max_ulps {
    ($got:expr, $want:expr, $max:expr, floor = $floor:expr, $($message:tt)+) => {{
        let max: f64 = ::core::convert::Into::into($max);
        // A `match` keeps the arguments' temporaries alive.
        match (&$got[..], &$want[..]) {
            (got, want) => match $crate::accuracy::Report::with_floor($floor)
                .and_then(|mut report| report.feed(got, want).map(|()| report))
            {
                ::core::result::Result::Ok(report) if report.is_within(max) => {}
                ::core::result::Result::Ok(report) => {
                    let errors = report.errors_of(got.iter().copied().zip(want.iter().copied()));
                    let beyond = errors.filter(|error| *error > max || error.is_infinite()).count();
                    ::core::panic!(
                        "not within {max} ulps: {}\n{beyond} of {} elements exceed the bound.\n{report}",
                        ::core::format_args!($($message)+),
                        report.count()
                    );
                }
                ::core::result::Result::Err(error) => ::core::panic!(
                    "not within {max} ulps: {}\n{error}",
                    ::core::format_args!($($message)+)
                ),
            },
        }
    }};
    ($got:expr, $want:expr, $max:expr, floor = $floor:expr $(,)?) => {
        $crate::assert_max_ulps!(
            $got, $want, $max, floor = $floor,
            "`{}` against `{}`", ::core::stringify!($got), ::core::stringify!($want)
        )
    };
    ($got:expr, $want:expr, $max:expr $(, $($message:tt)*)?) => {
        $crate::assert_max_ulps!($got, $want, $max, floor = 0.0 $(, $($message)*)?)
    };
}
