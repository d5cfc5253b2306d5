//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub(crate) mod data;
pub(crate) mod peers;
pub(crate) mod race;

use std::time::Duration;

use criterion::Criterion;

/// Runs benchmark groups with short defaults, which the command line can override.
pub(crate) fn run_criterion(groups: &[fn(&mut Criterion)]) {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600))
        .configure_from_args();
    for group in groups {
        group(&mut criterion);
    }
    criterion.final_summary();
}
