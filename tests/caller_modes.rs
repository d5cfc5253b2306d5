//! The promises to a foreign caller that enters with its own floating-point environment.
//!
//! The caller is an assembly block, as a C host or an audio callback would be. Rust defines nothing
//! for the code that it calls, so this tests what the compiler really emitted. A trap ends the
//! process with SIGFPE.

mod common;

#[cfg(any(x86_kernels, neon_kernels))]
fn main() {
    common::run(suite::trials())
}

#[cfg(not(any(x86_kernels, neon_kernels)))]
fn main() {
    println!("not run: there is no foreign caller for this architecture");
}

#[cfg(any(x86_kernels, neon_kernels))]
mod suite {
    use libtest_mimic::Trial;
    use ufp::{Backend, Unit};

    use crate::common::{self, Binary, UNITS};
    use crate::host;

    pub(crate) type Work<'a> = &'a mut dyn FnMut();

    pub(crate) extern "C" fn call(work: &mut Work<'_>) {
        work();
    }

    /// Runs `compute(unit, xs, out)` in every environment.
    fn check<T: Binary>(compute: impl Fn(Unit, &[T], &mut [T])) {
        let specials = common::special_values::<T>();
        let mut long = common::small_patterns(1, 300);
        // Subnormals, where a kernel that screens for huge values still runs unguarded.
        long[40..48].copy_from_slice(&specials[..8]);
        long.extend(specials.iter().cycle().take(301));
        let lifted = common::ending_in_eta(&long);
        for environment in host::environments() {
            for xs in specials.chunks(5).chain([&long[..], &lifted]) {
                for unit in UNITS {
                    let mut out = vec![T::default(); xs.len()];
                    let [before, after] =
                        host::call_in(environment, &mut || compute(unit, xs, &mut out));
                    assert_eq!(before, after, "{unit} changed {before:#x} to {after:#x}");
                    common::assert_matches_reference(unit, xs, &out);
                }
            }
        }
    }

    fn named_backend<T: Binary>(backend: Backend) {
        check::<T>(|unit, xs, out| backend.apply_into(unit, xs, out));
        check::<T>(|unit, xs, out| {
            for (x, out) in xs.iter().zip(out) {
                *out = backend.eval(unit, *x);
            }
        });
    }

    fn root_functions<T: Binary>() {
        check(T::root_into);
        check::<T>(|unit, xs, out| {
            out.copy_from_slice(xs);
            T::root_slice(unit, out);
        });
        check::<T>(|unit, xs, out| {
            for (x, out) in xs.iter().zip(out) {
                *out = x.reference(unit);
            }
        });
    }

    /// These may raise flags, so they only have to leave the modes, and need traps off.
    fn exact_sums<T: Binary>(backend: Backend) {
        use ufp::exact::Accumulator;

        let patterns = common::small_patterns::<T>(6, 300);
        let (fraction, one) = ((1 << (T::PRECISION - 1)) - 1, u64::MAX >> (66 - T::BITS));
        // All subnormal; and near 1, but some far smaller, which a directed mode would split wrongly.
        let with_field = |field: &dyn Fn(u64) -> u64| -> Vec<T> {
            let one = |x: &T| {
                x.pattern() & (fraction | 1 << (T::BITS - 1))
                    | field(x.pattern()) << (T::PRECISION - 1)
            };
            patterns.iter().map(|x| T::from_pattern(one(x))).collect()
        };
        let near_one = with_field(&|bits| (one >> (T::PRECISION - 1)) - bits % 2 * 100);
        for xs in [with_field(&|_| 0), near_one.clone()] {
            let mut expected = Accumulator::new();
            expected.add_slice(&xs);
            expected.add_products(&xs, &near_one);
            for environment in host::environments()
                .into_iter()
                .filter(|&e| !host::traps(e))
            {
                let (mut sum, mut value) = (Accumulator::new().with_backend(backend), 0.0_f64);
                let negated: Vec<_> = xs
                    .iter()
                    .map(|x| T::from_pattern(x.pattern() ^ 1 << (T::BITS - 1)))
                    .collect();
                let [before, after] = host::call_in(environment, &mut || {
                    sum.add_slice(&xs);
                    sum.add_products(&xs, &near_one);
                    value = sum.value();
                });
                assert_eq!(
                    (before & host::MODES, value),
                    (after & host::MODES, expected.value())
                );
                // Every lower bit is right too.
                sum.add_slice(&negated);
                sum.add_products(&negated, &near_one);
                let bounds = [ufp::Rounding::TowardNegative, ufp::Rounding::TowardPositive];
                assert_eq!(bounds.map(|mode| sum.rounded::<f64>(mode)), [0.0; 2]);
            }
        }
    }

    fn rounding(backend: Backend) {
        use ufp::round::{Rounder, Target};

        let xs = [
            common::special_values::<f32>(),
            common::small_patterns(7, 200),
        ]
        .concat();
        let bits = |xs: &[f32]| xs.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
        for rounder in [
            Rounder::new(Target::BFLOAT16, ufp::Rounding::TiesToEven),
            Rounder::new(Target::E4M3, ufp::Rounding::TiesToEven),
            Rounder::stochastic(Target::E4M3, 1),
        ] {
            let (mut want, mut got) = (xs.clone(), xs.clone());
            rounder.apply(&mut want);
            for environment in host::environments()
                .into_iter()
                .filter(|&e| !host::traps(e))
            {
                let [before, after] = host::call_in(environment, &mut || {
                    rounder.with_backend(backend).apply_into(&xs, &mut got)
                });
                assert_eq!(
                    (before & host::MODES, bits(&got)),
                    (after & host::MODES, bits(&want))
                );
            }
        }
    }

    fn statistics_of_columns() {
        use ufp::exact::Statistic::{Mean, Norm, StdDev, Sum};

        let xs =
            Vec::from_iter((1..=240).map(|i| f64::from(i).sin() * [1.0, 1e-310][i as usize % 2]));
        let of_columns = || {
            [Sum, Mean, StdDev { ddof: 1 }, Norm].map(|statistic| {
                let mut out = [0.0_f64; 60];
                statistic.of_columns(&xs, &mut out);
                out.map(f64::to_bits)
            })
        };
        for environment in host::environments()
            .into_iter()
            .filter(|&e| !host::traps(e))
        {
            let mut got = [[0; 60]; 4];
            host::call_in(environment, &mut || got = of_columns());
            assert!(got == of_columns(), "another result in {environment:#x}");
        }
    }

    /// Runs `job` in every environment. It must give what it gives in the default one.
    fn assert_unaffected(job: impl Fn() -> Vec<u8>) {
        let want = job();
        for environment in host::environments() {
            let mut got = Vec::new();
            let [before, after] = host::call_in(environment, &mut || got = job());
            assert_eq!(before & host::MODES, after & host::MODES);
            assert!(got == want, "another result in {environment:#x}");
        }
    }

    fn bytes(xs: impl IntoIterator<Item = f64>) -> Vec<u8> {
        xs.into_iter().flat_map(f64::to_le_bytes).collect()
    }

    fn accuracy<T: Binary>() {
        use ufp::accuracy::{
            Batch, Check, Report, WideReference, compare, ulp_distance, ulp_error,
        };

        // Subnormals, the least normal numbers and all else, each a few steps from its reference.
        let tiny = |x: &T| T::from_pattern(x.pattern() % (3 << T::PRECISION));
        let mut got = common::small_patterns::<T>(8, 600);
        got.extend(got.iter().map(tiny).collect::<Vec<_>>());
        let want: Vec<_> = got
            .iter()
            .map(|x| T::from_pattern(x.pattern() ^ 5))
            .collect();
        let pairs = || got.iter().copied().zip(want.iter().copied());
        let eta = f64::from_bits(1);
        assert_unaffected(|| {
            let mut report = compare(&got, &want).unwrap();
            report.feed_scaled(&got, &want, &got).unwrap();
            report.merge(&report.clone()).unwrap();
            [
                report.to_bytes().collect(),
                report.to_string().into_bytes(),
                bytes(report.errors_of(pairs())),
                bytes(report.scaled_errors_of(pairs().map(|(x, y)| (x, y, eta)))),
                bytes(got.iter().map(|&x| ulp_error(x, eta))),
                pairs()
                    .map(|(x, y)| ulp_distance(x, y).unwrap_or(9) as u8)
                    .collect(),
            ]
            .concat()
        });
        assert_unaffected(|| {
            let (got, want) = (&got[600..], &want[600..]);
            let batch = Batch::new(got, want).unwrap();
            let error = Report::new().baseline_error(batch).unwrap();
            let check = Check::new(Report::new(), 0.5, [600]);
            let mut check = check.with_baseline(error).unwrap();
            check.add(batch);
            check.unite(&check.clone()).unwrap();
            let errors = bytes(check.report().errors_in(batch));
            [
                check.to_bytes().collect(),
                check.to_string().into_bytes(),
                errors,
            ]
            .concat()
        });
        assert_unaffected(|| {
            let want = [
                WideReference::new(eta, 0.25),
                WideReference::from_parts(false, 7, -1075),
            ];
            bytes(Report::new().errors_of(want.map(|want| (eta, want))))
        });
    }

    fn an_error_of_eta_is_no_match() {
        use std::hint::black_box;
        use ufp::accuracy::{DoubleDouble, compare};

        let eta = f64::from_bits(1);
        for environment in host::environments() {
            let mut passes = true;
            host::call_in(environment, &mut || {
                let want = DoubleDouble::new(black_box(1e100), black_box(eta));
                passes = compare(&[1e100], &[want]).unwrap().is_within(0.0);
            });
            assert!(!passes);
        }
        let mut sum = DoubleDouble::from(0.0);
        host::call_in(host::UPWARD_AND_FLUSHING, &mut || {
            sum = DoubleDouble::new(black_box(f64::from_bits(3)), black_box(-eta));
        });
        assert_eq!((sum.hi(), sum.lo()), (2.0 * eta, 0.0));
    }

    fn codes_and_blocks_in_the_default_environment() {
        use ufp::round::{BlockFormat, Quantizer, Target};

        let codes: Vec<u16> = (0..256).collect();
        assert_unaffected(|| {
            ufp::in_default_environment(|| {
                let mut xs = [0.0; 256];
                Target::BFLOAT16.decode(&codes, &mut xs).unwrap();
                let mut singles = xs.map(|x: f64| x as f32);
                let quantizer = Quantizer::new(BlockFormat::MXFP4, ufp::Rounding::TiesToEven);
                quantizer.apply(&mut singles).unwrap();
                bytes(xs.into_iter().chain(singles.map(f64::from)))
            })
        });
    }

    fn detection() {
        for environment in host::environments() {
            let mut found = 0;
            let [before, after] =
                host::call_in(environment, &mut || found = Backend::available().count());
            assert_eq!((found, after), (Backend::available().count(), before));
        }
    }

    /// The threads of `rayon` have modes of their own, and would let this kernel pass.
    fn a_swept_kernel_runs_in_the_callers_modes() {
        use std::hint::black_box;
        use ufp::accuracy::sweep;

        let kernel = |x: f64| black_box(x) * 0.5;
        let run = || sweep([f64::MIN_POSITIVE; 99], kernel, |_| f64::from_bits(1 << 51));
        let mut swept = run();
        assert!(swept.report().is_within(0.0));
        host::call_in(host::UPWARD_AND_FLUSHING, &mut || swept = run());
        assert_eq!(swept.report().max(), 2f64.powi(51));
    }

    /// Without this, a caller that set nothing would pass every other trial.
    fn the_caller_sets_the_modes() {
        use std::hint::black_box;
        let (mut third, mut subnormal) = (0.0, 1.0);
        let [before, after] = host::call_in(host::UPWARD_AND_FLUSHING, &mut || {
            third = black_box(black_box(1.0_f64) / 3.0);
            subnormal = black_box(black_box(f64::MIN_POSITIVE) / 2.0);
        });
        assert_eq!((third, subnormal), ((1.0_f64 / 3.0).next_up(), 0.0));
        assert_ne!(before, after, "the inexact flag went unseen");
    }

    pub(crate) fn trials() -> Vec<Trial> {
        let mut trials = vec![
            common::trial("the_caller_sets_the_modes", the_caller_sets_the_modes),
            common::trial("detection", detection),
            common::trial("accuracy::f64", accuracy::<f64>),
            common::trial("accuracy::f32", accuracy::<f32>),
            common::trial("an_error_of_eta_is_no_match", an_error_of_eta_is_no_match),
            common::trial(
                "codes_and_blocks",
                codes_and_blocks_in_the_default_environment,
            ),
            common::trial("statistics_of_columns", statistics_of_columns),
            common::trial("sweep", a_swept_kernel_runs_in_the_callers_modes),
            common::trial("root::f64", root_functions::<f64>),
            common::trial("root::f32", root_functions::<f32>),
        ];
        trials.extend(common::on_each_kernel_set("f64", named_backend::<f64>));
        trials.extend(common::on_each_kernel_set("f32", named_backend::<f32>));
        trials.extend(common::on_each_instruction_set(
            "exact::f64",
            exact_sums::<f64>,
        ));
        trials.extend(common::on_each_instruction_set(
            "exact::f32",
            exact_sums::<f32>,
        ));
        trials.extend(common::on_each_instruction_set("rounding", rounding));
        trials
    }
}

/// An environment is an MXCSR.
#[cfg(x86_kernels)]
mod host {
    use crate::suite::{Work, call};

    const MASKED: u64 = 0x1f80;
    const FTZ: u64 = 1 << 15;
    const DAZ: u64 = 1 << 6;
    pub(crate) const UPWARD_AND_FLUSHING: u64 = 0b10 << 13 | MASKED | FTZ | DAZ;
    /// All but the sticky flags.
    pub(crate) const MODES: u64 = !0x3f;

    pub(crate) fn traps(environment: u64) -> bool {
        environment & MASKED != MASKED
    }

    pub(crate) fn environments() -> Vec<u64> {
        let mut all = Vec::new();
        for rounding in 0..4 {
            for flushing in [0, FTZ, DAZ, FTZ | DAZ] {
                for masks in [MASKED, 0] {
                    all.extend(
                        [0, 0x15, 0x3f].map(|flags| rounding << 13 | flushing | masks | flags),
                    );
                }
            }
        }
        all
    }

    /// Returns the environment as `work` found it and as it left it.
    pub(crate) fn call_in(environment: u64, mut work: Work<'_>) -> [u64; 2] {
        let mut mxcsr = [0, environment as u32, 0];
        // SAFETY: `call` gets its argument in the first register of either C ABI, with shadow
        // space, and r12 survives it. Our own MXCSR is back before the block ends.
        unsafe {
            std::arch::asm!(
                "stmxcsr [r12]",
                "ldmxcsr [r12 + 4]",
                "stmxcsr [r12 + 4]",
                "sub rsp, 32",
                "call {call}",
                "add rsp, 32",
                "stmxcsr [r12 + 8]",
                "ldmxcsr [r12]",
                call = sym call,
                in("r12") &raw mut mxcsr,
                in("rdi") &raw mut work,
                in("rcx") &raw mut work,
                clobber_abi("C"),
            );
        }
        [mxcsr[1].into(), mxcsr[2].into()]
    }
}

/// An environment is an FPCR, with an FPSR in the upper half.
#[cfg(neon_kernels)]
mod host {
    use crate::suite::{Work, call};

    const FLUSH: u64 = 1 << 24;
    const DEFAULT_NAN: u64 = 1 << 25;
    /// Many cores, and qemu, ignore these bits.
    const TRAPS: u64 = 0x9f00;
    pub(crate) const UPWARD_AND_FLUSHING: u64 = 0b01 << 22 | FLUSH;
    /// All but the sticky flags.
    pub(crate) const MODES: u64 = 0xffff_ffff;

    pub(crate) fn traps(environment: u64) -> bool {
        environment & TRAPS != 0
    }

    pub(crate) fn environments() -> Vec<u64> {
        let mut all = Vec::new();
        for rounding in 0..4 {
            for modes in [0, FLUSH, DEFAULT_NAN, TRAPS, FLUSH | DEFAULT_NAN | TRAPS] {
                all.extend([0, 0x15, 0x9f].map(|flags| flags << 32 | rounding << 22 | modes));
            }
        }
        all
    }

    /// Returns the environment as `work` found it and as it left it.
    pub(crate) fn call_in(environment: u64, mut work: Work<'_>) -> [u64; 2] {
        let (mut fpcr, mut fpsr) = (environment & 0xffff_ffff, environment >> 32);
        let (fpcr_after, fpsr_after): (u64, u64);
        // SAFETY: `call` gets its argument in x0, and x20 to x23 survive it. Our own FPCR and
        // FPSR are back before the block ends.
        unsafe {
            std::arch::asm!(
                "mrs x22, fpcr",
                "mrs x23, fpsr",
                "msr fpcr, x20",
                "msr fpsr, x21",
                "mrs x20, fpcr",
                "mrs x21, fpsr",
                "bl {call}",
                "mrs x0, fpcr",
                "mrs x1, fpsr",
                "msr fpcr, x22",
                "msr fpsr, x23",
                call = sym call,
                inout("x0") &raw mut work => fpcr_after,
                out("x1") fpsr_after,
                inout("x20") fpcr,
                inout("x21") fpsr,
                out("x22") _,
                out("x23") _,
                clobber_abi("C"),
            );
        }
        [fpsr << 32 | fpcr, fpsr_after << 32 | fpcr_after]
    }
}
