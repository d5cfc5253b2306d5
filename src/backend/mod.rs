//! The back ends, and the choice among them. All of the crate's `unsafe` is in this module.

#[cfg(any(x86_kernels, neon_kernels))]
mod assembly;
mod bits;
#[cfg(any(x86_kernels, neon_kernels))]
mod constants;
pub(crate) mod environment;
#[cfg(fenv_kernels)]
mod fenv;
#[cfg(feature = "half")]
mod half;
mod kernels;
#[cfg(neon_kernels)]
mod neon;
#[cfg(all(test, any(x86_kernels, neon_kernels)))]
mod proof;
#[allow(dead_code, reason = "targets and features each use a part")]
pub(crate) mod vector;
#[cfg(x86_kernels)]
mod x86;

use core::hash::{Hash, Hasher};
use core::str::FromStr;
use core::sync::atomic::{AtomicPtr, Ordering};
use core::{fmt, ptr, slice};

use crate::float::sealed::Encoding;
use crate::{Float, Unit};
use kernels::Kernels;
use vector::{Loops, Task};

#[cfg(any(
    x86_kernels,
    neon_kernels,
    all(fenv_kernels, any(target_arch = "x86_64", target_arch = "aarch64"))
))]
const _: () = assert!(usize::BITS == 64, "the assembly needs 64-bit pointers");

/// Every back end of the crate, whether or not this target has it.
const NAMES: [&str; 6] = ["avx512", "avx2", "sse2", "neon", "fenv", "bits"];

/// The back ends of this build, best first.
static COMPILED: &[&Kernels] = &[
    #[cfg(x86_kernels)]
    &x86::avx512::KERNELS,
    #[cfg(x86_kernels)]
    &x86::avx2::KERNELS,
    #[cfg(x86_kernels)]
    &x86::avx2::WITHOUT_FMA,
    #[cfg(x86_kernels)]
    &x86::sse2::KERNELS,
    #[cfg(neon_kernels)]
    &neon::KERNELS,
    &bits::KERNELS,
    #[cfg(fenv_kernels)]
    &fenv::KERNELS,
];

/// Those that take the place of their namesakes on Intel's cores.
static FOR_INTEL: &[&Kernels] = &[
    #[cfg(x86_kernels)]
    &x86::intel::avx512::KERNELS,
    #[cfg(x86_kernels)]
    &x86::intel::avx2::KERNELS,
    #[cfg(x86_kernels)]
    &x86::intel::avx2::WITHOUT_FMA,
    #[cfg(x86_kernels)]
    &x86::intel::sse2::KERNELS,
];

/// A set of kernels that this CPU can run.
///
/// A back end always runs its own kernel, on tails and single values too, so comparing two of
/// them is a real cross-check. All give the same bits. One exception: for a caller that flushes
/// subnormals, `avx512` hands over to `avx2`.
///
/// Intel's cores are slow on subnormals. There the x86 back ends sample each slice, and if they see
/// very small values they run an exact step that keeps subnormals out of the arithmetic.
///
/// | name | runs on | rounds toward zero by |
/// |---|---|---|
/// | `avx512` | x86-64 with AVX-512 F, DQ, BW and VL | a field in each instruction |
/// | `avx2`, `sse2` | x86-64 | setting MXCSR around the loop |
/// | `neon` | AArch64 | setting FPCR around the loop |
/// | `bits` | everything | (integer code) |
/// | `fenv` | x86-64, AArch64 and some glibc targets, given a C compiler | libc's `fesetround` |
///
/// ```
/// use ufp::{Backend, Unit};
///
/// let reference: Backend = "bits".parse()?;
/// for backend in Backend::available() {
///     assert_eq!(backend.eval(Unit::Ulp, 0.1), reference.eval(Unit::Ulp, 0.1));
/// }
/// # Ok::<(), ufp::ParseBackendError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Backend {
    /// Invariant: `is_supported` returned true.
    kernels: &'static Kernels,
}

impl Backend {
    /// The fastest back end on this CPU. It is detected on the first call.
    #[inline]
    #[must_use]
    pub fn best() -> Backend {
        static BEST: AtomicPtr<Kernels> = AtomicPtr::new(ptr::null_mut());

        #[cold]
        fn detect() -> Backend {
            let best = Backend::available().next().expect("`bits` runs anywhere");
            BEST.store(ptr::from_ref(best.kernels).cast_mut(), Ordering::Relaxed);
            best
        }

        // SAFETY: `BEST` is null or points to an immutable static, so no ordering is needed.
        match unsafe { BEST.load(Ordering::Relaxed).as_ref() } {
            Some(kernels) => Backend { kernels },
            None => detect(),
        }
    }

    /// The back ends that this CPU runs, best first. `bits` is always among them.
    pub fn available() -> impl Iterator<Item = Backend> {
        #[cfg(x86_kernels)]
        let is_intel = x86::cpu::is_intel();
        #[cfg(not(x86_kernels))]
        let is_intel = false;
        Backend::supported_among(COMPILED)
            .map(move |backend| backend.as_on_intel(is_intel).unwrap_or(backend))
    }

    /// This back end as it runs on Intel's cores, or on others. `None` if it is asked for the first
    /// and has no such form. This is for the crate's tests and benchmarks, and may go away.
    #[doc(hidden)]
    #[must_use]
    pub fn as_on_intel(self, is_intel: bool) -> Option<Backend> {
        Backend::supported_among(if is_intel { FOR_INTEL } else { COMPILED })
            .find(|&other| other == self)
    }

    fn supported_among(all: &'static [&'static Kernels]) -> impl Iterator<Item = Backend> {
        all.iter()
            .filter(|kernels| (kernels.is_supported)())
            .map(|&kernels| Backend { kernels })
    }

    /// The name that [`FromStr`] reads and [`Display`](fmt::Display) prints.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.kernels.name
    }

    /// The `unit` of one value, by this back end's kernel.
    ///
    /// This may switch the rounding mode and back. In a loop, [`ufp_f64`](crate::ufp_f64) and its
    /// kin are much faster.
    #[inline]
    #[must_use]
    pub fn eval<T: Float>(self, unit: Unit, mut x: T) -> T {
        self.apply(unit, slice::from_mut(&mut x));
        x
    }

    /// Replaces each element by its `unit`.
    #[inline]
    pub fn apply<T: Float>(self, unit: Unit, xs: &mut [T]) {
        let start = xs.as_mut_ptr();
        // SAFETY: source and destination are one whole slice.
        unsafe { self.map(unit, start, start, xs.len()) }
    }

    /// Writes the `unit` of each element of `xs` to `out`.
    ///
    /// # Panics
    ///
    /// If the lengths differ, before anything is written.
    #[inline]
    #[track_caller]
    pub fn apply_into<T: Float>(self, unit: Unit, xs: &[T], out: &mut [T]) {
        assert_equal_lengths(xs.len(), out.len());
        let (src, dst) = (xs.as_ptr(), out.as_mut_ptr());
        // SAFETY: the slices are equally long and cannot overlap.
        unsafe { self.map(unit, src, dst, xs.len()) }
    }

    /// Runs an algorithm in this back end's vectors.
    #[inline]
    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        // SAFETY: `self` proves CPU support.
        unsafe { self.kernels.isa.run(task) }
    }

    /// Runs plain loops, compiled for this back end's vectors. They must be `#[inline(always)]`.
    #[inline]
    pub(crate) fn vectorize<R>(self, loops: impl FnOnce() -> R) -> R {
        self.run(Loops(loops))
    }

    /// The size of the vectors that [`run`](Self::run) works in, if it has any.
    #[inline]
    pub(crate) fn vector_bytes(self) -> Option<usize> {
        self.kernels.isa.bytes()
    }

    /// # Safety
    ///
    /// The pointers are as for a `Kernel`.
    #[inline]
    unsafe fn map<T: Float>(self, unit: Unit, src: *const T, dst: *mut T, len: usize) {
        let (src, dst) = (src.cast::<T::StoredBits>(), dst.cast::<T::StoredBits>());
        // SAFETY: the caller's promise, and `self` proves CPU support.
        unsafe {
            match T::ENCODING {
                Encoding::Binary64 | Encoding::Binary32 => self.kernels.run(unit, src, dst, len),
                #[cfg(feature = "half")]
                Encoding::Binary16 | Encoding::Bfloat16 => {
                    half::map(
                        self.kernels.isa,
                        T::ENCODING,
                        unit,
                        src.cast(),
                        dst.cast(),
                        len,
                    );
                }
            }
        }
    }
}

#[inline]
#[track_caller]
pub(crate) fn assert_equal_lengths(input: usize, output: usize) {
    assert!(
        input == output,
        "the input has {input} elements but the output has {output}"
    );
}

impl PartialEq for Backend {
    fn eq(&self, other: &Backend) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Backend {}

impl Hash for Backend {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Backend").field(&self.name()).finish()
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = ParseBackendError;

    fn from_str(text: &str) -> Result<Backend, ParseBackendError> {
        let name = NAMES
            .into_iter()
            .find(|name| name.eq_ignore_ascii_case(text))
            .ok_or(ParseBackendError::Unknown)?;
        Backend::available()
            .find(|backend| backend.name() == name)
            .ok_or(ParseBackendError::Unavailable(name))
    }
}

/// Why a name gave no [`Backend`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseBackendError {
    /// No back end has that name.
    Unknown,
    /// The named back end exists, but this CPU or this build lacks it.
    Unavailable(&'static str),
}

impl fmt::Display for ParseBackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("no back end has that name")?,
            Self::Unavailable(name) => write!(f, "this CPU or build lacks the `{name}` back end")?,
        }
        f.write_str("; available here:")?;
        let is_here = |name: &&str| Backend::available().any(|backend| backend.name() == *name);
        NAMES
            .into_iter()
            .filter(is_here)
            .try_for_each(|name| write!(f, " {name}"))
    }
}

impl core::error::Error for ParseBackendError {}
