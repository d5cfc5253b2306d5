//! The `ufp` command, run as a user runs it.

mod diff;
mod map;
mod reporting;
mod support;
mod text;
