//! Throughput by back end, size and kind of data: `cargo bench --bench kernels`.

mod support;

use std::hint::black_box;
use std::time::Instant;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput};
use support::data::{self, L1, L2, Placed, RAM};
use support::peers::{self, InPlace};
use ufp::{Backend, Float, Unit};

/// One input, cut into slices of one length.
struct Case<'a, T> {
    group: BenchmarkGroup<'a, WallTime>,
    input: Vec<T>,
    buffer: Placed<T>,
    slice_len: usize,
    /// In-place passes between two refills. Data whose kind a pass changes gets one.
    passes: usize,
}

impl<'a, T: Float + Default> Case<'a, T> {
    fn new(c: &'a mut Criterion, name: &str, input: Vec<T>, passes: usize) -> Self {
        let mut group = c.benchmark_group(name);
        group.throughput(Throughput::Elements((input.len() * passes) as u64));
        let (buffer, slice_len) = (Placed::new(&input, 0), input.len());
        Case {
            group,
            input,
            buffer,
            slice_len,
            passes,
        }
    }

    fn bench(&mut self, name: &str, pass: impl Fn(&mut [T])) {
        let xs = self.buffer.get();
        let mut turn = |_| {
            xs.copy_from_slice(&self.input);
            let start = Instant::now();
            for _ in 0..self.passes {
                black_box(&mut *xs)
                    .chunks_mut(self.slice_len)
                    .for_each(&pass);
            }
            start.elapsed()
        };
        self.group.bench_function(name, |b| {
            b.iter_custom(|turns| (0..turns).map(&mut turn).sum())
        });
    }

    fn bench_backends(&mut self) {
        for backend in Backend::available() {
            for unit in [Unit::Ufp, Unit::Ulp, Unit::Uls] {
                self.bench(&format!("{unit}/{backend}"), |xs| backend.apply(unit, xs));
            }
        }
    }
}

fn bench_all(mut case: Case<f64>) {
    case.bench_backends();
    let contenders: [(_, InPlace); 9] = [
        ("floor", peers::floor()),
        ("ufp_f64_slice", ufp::ufp_f64_slice),
        ("ulp_f64_slice", ufp::ulp_f64_slice),
        ("ufp_f64 in a loop", peers::inlined_ufp_f64),
        ("textbook", peers::textbook),
        ("textbook for this CPU", peers::textbook_native()),
        ("next_up", peers::next_up),
        ("ieee754", peers::ieee754_ulp),
        ("ilogb + scalbn", peers::libm_ilogb_scalbn),
    ];
    for (name, pass) in contenders.into_iter().chain(peers::exact_vector_kernels()) {
        case.bench(name, pass);
    }
}

fn sizes(c: &mut Criterion) {
    for (name, len, passes) in [("L1", L1, 16), ("L2", L2, 4), ("RAM", RAM, 1)] {
        bench_all(Case::new(c, name, data::ordinary(len), passes));
        Case::new(
            c,
            &format!("f32 {name}"),
            data::ordinary_f32(2 * len),
            passes,
        )
        .bench_backends();
    }
    for slice_len in [1, 4, 16, 32, 64] {
        let case = Case::new(c, &format!("short {slice_len}"), data::ordinary(L1), 4);
        bench_all(Case { slice_len, ..case });
    }
    let case = Case::new(c, "unaligned", data::ordinary(L1), 16);
    let buffer = Placed::new(&case.input, 1);
    bench_all(Case { buffer, ..case });
}

fn kinds_of_data(c: &mut Criterion) {
    bench_all(Case::new(c, "ordinary", data::ordinary(L2), 1));
    bench_all(Case::new(c, "subnormal", data::subnormal(L2), 1));
    bench_all(Case::new(c, "mixed", data::mixed(L2), 1));
}

fn main() {
    support::run_criterion(&[sizes, kinds_of_data]);
}
