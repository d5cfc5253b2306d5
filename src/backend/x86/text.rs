//! The pieces of assembly that all x86 loops are made of.

/// Joins lines of assembly. Strings that stand side by side make one line, as in C.
macro_rules! lines {
    ($($($piece:literal)+),+ $(,)?) => { concat!($($($piece,)+ "\n"),+) };
}

/// Assembly that loads each of some vectors into `{x}`, runs the step on it, and stores it.
macro_rules! map_vectors {
    ($mov:literal, $step:expr, $($index:literal),+) => {
        concat!($(
            lines!($mov " {x}, [{src} + {bytes} * " $index "]"),
            $step,
            lines!($mov " [{dst} + {bytes} * " $index "], {x}"),
        )+)
    };
}

/// Assembly that moves on by some vectors, and compares what is left with as many more.
macro_rules! advance {
    ($vectors:literal) => {
        lines!(
            "add {src}, {bytes} * " $vectors,
            "add {dst}, {bytes} * " $vectors,
            "sub {left}, {bytes} * " $vectors,
            "cmp {left}, {bytes} * " $vectors,
        )
    };
}

pub(super) use {advance, lines, map_vectors};
