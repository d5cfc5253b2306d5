//! `ufp::flbeta` against oracles that share no code with it.

mod algorithms;
mod binary;
mod conversions;
mod exact_operations;
mod interface;
mod intervals;
mod operations;
mod oracle;
mod samples;
mod text;
