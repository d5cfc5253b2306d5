//! `ufp::flbeta` against oracles that share no code with it.

mod algorithms;
mod binary;
mod conversions;
mod interface;
mod operations;
mod oracle;
mod samples;
mod text;
