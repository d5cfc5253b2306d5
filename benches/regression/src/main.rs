//! Times the working tree (`new`) against a commit (`old`). The script `against` runs this.

#![allow(dead_code, reason = "the shared modules serve other benchmarks too")]

#[path = "../../support/data.rs"]
mod data;
mod jobs;
mod lengths;
#[path = "../../support/race.rs"]
mod race;
mod software;

fn main() {
    let wanted = |part| std::env::args().nth(1).is_none_or(|name| name == part);
    if wanted("flbeta") {
        software::print();
    }
    if wanted("jobs") {
        jobs::print();
    }
    if wanted("lengths") {
        lengths::print();
    }
}
