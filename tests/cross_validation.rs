//! Hardware, integer code and software arithmetic agree bit for bit.
//!
//! For each back end, four independent paths meet: its kernel, the integer reference, flbeta's
//! definition, and flbeta running Theorem 1.1 (for uls, the bisection).

mod common;

use common::{Binary, UNITS};
use ufp::flbeta::algorithms::{ByBisection, Directed};
use ufp::flbeta::{Arithmetic, Format, Rounding};
use ufp::{Backend, Unit};

fn format_of<T: Binary>() -> Format {
    if T::BITS == 64 {
        Format::BINARY64
    } else {
        Format::BINARY32
    }
}

fn agree<T: Binary>(backends: &[Backend], xs: &[T]) {
    let fl = Arithmetic::new(format_of::<T>(), Rounding::TowardZero);
    let (theorem, bisection) = (Directed::new(&fl).unwrap(), ByBisection::new(&fl).unwrap());
    let mut got = xs.to_vec();
    for unit in UNITS {
        for backend in backends {
            backend.apply_into(unit, xs, &mut got);
            common::assert_matches_reference(unit, xs, &got);
        }
        for (&x, &got) in xs.iter().zip(&got) {
            let number = fl.round_f64(x.into());
            let software = match unit {
                Unit::Ufp => [number.ufp(), theorem.ufp(number)],
                Unit::Ulp => [number.ulp(), theorem.ulp(number)],
                Unit::Uls => [number.uls(), bisection.uls(number)],
            };
            let got: f64 = got.into();
            for software in software.map(|result| result.to_f64()) {
                // flbeta has one NaN and no payloads.
                let same = software.to_bits() == got.to_bits() || software.is_nan() && got.is_nan();
                assert!(
                    same,
                    "{unit}({x:?}) is {got:?} in hardware, {software:?} in flbeta"
                );
            }
        }
    }
}

fn samples<T: Binary>(backend: Backend) {
    agree(&[backend], &common::edge_cases::<T>());
    let random = common::random_patterns::<T>(21, 5000);
    agree(&[backend], &random);
    agree(&[backend], &common::ending_in_eta(&random));
    agree(&[backend], &common::small_patterns::<T>(22, 10_000));
}

fn hundred_million_patterns<T: Binary>() {
    let forms = |backend: Backend| [false, true].map(|is_intel| backend.as_on_intel(is_intel));
    let backends: Vec<Backend> = Backend::available().flat_map(forms).flatten().collect();
    for seed in 0..100_000 {
        // Short slices, so that the screened and the guarded loops both get a share.
        agree(&backends, &common::random_patterns::<T>(seed, 1000));
    }
    println!("10^8 patterns agree on {backends:?}");
}

fn main() {
    let mut trials = vec![
        common::trial("hundred_million::f64", hundred_million_patterns::<f64>)
            .with_ignored_flag(true),
        common::trial("hundred_million::f32", hundred_million_patterns::<f32>)
            .with_ignored_flag(true),
    ];
    trials.extend(common::on_each_kernel_set("f64", samples::<f64>));
    trials.extend(common::on_each_kernel_set("f32", samples::<f32>));
    common::run(trials)
}
