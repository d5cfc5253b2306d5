//! Spellings for hot loops that stay quick in an unoptimised build, where `core`'s are calls.

/// `for $i in 0..$len`. The body must not `continue`.
macro_rules! for_index {
    ($i:ident < $len:expr, $body:expr) => {{
        let (mut $i, len) = (0, $len);
        while $i < len {
            $body;
            $i += 1;
        }
    }};
}

/// `b` if either is NaN. Unlike `f64::max`, this is one instruction on x86.
macro_rules! larger {
    ($a:expr, $b:expr $(,)?) => {{
        let (a, b) = ($a, $b);
        if a > b { a } else { b }
    }};
}

/// `b` if either is NaN.
macro_rules! smaller {
    ($a:expr, $b:expr $(,)?) => {{
        let (a, b) = ($a, $b);
        if a < b { a } else { b }
    }};
}

pub(crate) use {for_index, larger, smaller};
