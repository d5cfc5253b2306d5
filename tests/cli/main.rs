//! The `ufp` command, run as a user runs it.

mod account;
mod archives;
mod arrays;
mod checkpoints;
mod codes;
mod diff;
mod guesses;
mod layouts;
mod map;
mod narrow;
mod power;
mod references;
mod reporting;
mod support;
mod tables;
mod text;
mod types;
