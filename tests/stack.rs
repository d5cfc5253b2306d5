//! Every public function runs on a small stack. CI runs this unoptimised too.

mod common;

use std::hint::black_box;

use common::{ROUNDINGS, UNITS};
use ufp::accuracy::{Batch, Check, DoubleDouble, Floats, Report, WideReference, sweep};
use ufp::exact::{self, Accumulator, Moments};
use ufp::round::{BlockFormat, Quantizer, Rounder, Source, Target};
use ufp::{Backend, Float};

/// An overflow ends the process.
fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    thread.spawn(work).unwrap().join().unwrap();
}

/// Between them they take every path of the sums: a narrow span, outliers, the whole range and NaN.
fn inputs<T>(convert: impl Fn(f64) -> T) -> [Vec<T>; 4] {
    let narrow: Vec<f64> = (1..5000).map(|i| f64::from(i).sin()).collect();
    let mut outliers = narrow.clone();
    outliers[77] = 1e300;
    let (small, any) = (
        common::small_patterns(1, 4999),
        common::random_patterns(2, 4999),
    );
    [narrow, outliers, small, any].map(|xs| xs.into_iter().map(&convert).collect())
}

fn measure_and_sum<T: Float>(convert: impl Fn(f64) -> T + Copy) {
    for (xs, want) in inputs(convert).into_iter().zip(inputs(|x| x)) {
        for backend in Backend::available() {
            for unit in UNITS {
                backend.apply(unit, &mut xs.clone());
            }
            let mut sum = Accumulator::new().with_backend(backend);
            sum.add_slice(&xs);
            sum.add_products(&xs, &xs);
            sum.extend(xs.iter().copied());
            let read = Accumulator::from_bytes(&sum.to_bytes().collect::<Vec<_>>()).unwrap();
            black_box((read.value::<T>(), read.to_double_double()));
        }
        black_box([
            exact::sum(&xs),
            exact::dot(&xs, &xs),
            exact::mean(&xs),
            exact::norm(&xs),
            exact::std_dev(&xs, 1),
        ]);
        exact::row_sums(&xs[..4900], &mut [0.0; 100]);
        exact::column_sums(&xs[..4900], &mut [0.0; 100]);
        exact::Statistic::StdDev { ddof: 0 }.of_columns(&xs[..4900], &mut [0.0; 100]);
        black_box(Moments::from_bytes(&Moments::new().to_bytes().collect::<Vec<_>>()).unwrap());

        let mut report = Report::new().signed_zeros(true);
        report.feed_scaled(&xs, &xs, &xs).unwrap();
        report.feed(&xs, &want).unwrap();
        let pairs: Vec<_> = want.iter().map(|&x| DoubleDouble::new(x, 1e-40)).collect();
        report.feed(&xs, &pairs).unwrap();
        let wide: Vec<_> = want.iter().map(|&x| WideReference::new(x, 0.3)).collect();
        report.feed(&xs, &wide).unwrap();
        let read = Report::from_bytes(&report.to_bytes().collect::<Vec<_>>()).unwrap();
        assert_eq!(read.to_string(), report.to_string());
        check(Batch::new(&xs, &wide).unwrap());
        check(Batch::new(&xs, &xs).unwrap().scaled(&xs, None).unwrap());
    }
}

fn check(batch: Batch<'_>) {
    black_box(Report::new().baseline_error(batch).ok());
    let mut check = Check::new(Report::new(), 0.0, [4999]);
    check.add(batch);
    store_and_unite(&mut check);
}

fn store_and_unite(check: &mut Check<[u64; 1]>) {
    let read = Check::from_bytes(&check.to_bytes().collect::<Vec<_>>(), [4999]).unwrap();
    check.unite(&read).unwrap();
    black_box(check.to_string());
}

fn round<T: Source>(convert: fn(f64) -> T) {
    let fixed = ROUNDINGS.map(|mode| Rounder::new(Target::E4M3, mode));
    for xs in inputs(convert) {
        for backend in Backend::available() {
            for rounder in fixed
                .into_iter()
                .chain([Rounder::stochastic(Target::E4M3, 1)])
            {
                rounder.with_backend(backend).apply(&mut xs.clone());
                let mut codes = vec![0_u8; xs.len()];
                rounder
                    .with_backend(backend)
                    .encode(&xs, &mut codes)
                    .unwrap();
                Target::E4M3.decode(&codes, &mut xs.clone()).unwrap();
            }
            for format in [BlockFormat::MXFP4, BlockFormat::NVFP4] {
                for quantizer in [
                    Quantizer::new(format, ROUNDINGS[0]),
                    Quantizer::stochastic(format, 1),
                ] {
                    quantizer
                        .with_backend(backend)
                        .apply(&mut xs.clone())
                        .unwrap();
                }
            }
        }
    }
}

#[test]
fn units_sums_and_reports() {
    on_a_small_stack(|| {
        measure_and_sum(|x| x);
        measure_and_sum(|x| x as f32);
        #[cfg(feature = "half")]
        measure_and_sum(half::f16::from_f64);
        #[cfg(feature = "half")]
        measure_and_sum(half::bf16::from_f64);
    });
}

#[test]
fn assertions_and_sweeps() {
    on_a_small_stack(|| {
        let xs = Floats::between(0.5_f32, 9.0).spread(999);
        let wide = |x: f32| WideReference::new(x.into(), 0.3);
        let want = xs.clone().map(wide);
        ufp::assert_max_ulps!(xs.clone(), want, 2, baseline = xs.clone(), scale = 1.0);
        assert!(sweep(xs, |x| x, wide).report().is_within(0.5));
    });
}

#[test]
fn rounding() {
    on_a_small_stack(|| {
        round(|x| x);
        round(|x| x as f32);
        #[cfg(feature = "half")]
        round(half::f16::from_f64);
    });
}

#[cfg(feature = "flbeta")]
#[test]
fn software_arithmetic() {
    use ufp::flbeta::{Arithmetic, Format};

    on_a_small_stack(|| {
        let formats = [
            Format::BINARY32,
            Format::BINARY64,
            Format::BINARY128,
            Format::DECIMAL64,
            Format::DECIMAL128,
        ];
        for format in formats.into_iter().chain(Format::new(3, 80, -999, 999)) {
            let fl = Arithmetic::new(format, ufp::Rounding::TiesToEven);
            let [a, b] = ["0.1", "-7e20"].map(|text| fl.parse(text).unwrap());
            let results = [
                a + b,
                a - b,
                a * b,
                a / b,
                a.sqrt(),
                a.mul_add(b, a),
                b.remainder(a),
                a.ufp(),
                b.uls(),
            ];
            for x in results {
                assert_eq!(fl.parse(&x.to_string()).unwrap(), x);
                black_box((x.to_f64(), fl.round_f64(0.3)));
            }
        }
    });
}
