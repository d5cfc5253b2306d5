//! What the assembly back ends share: the constants, and the cutting of a slice into vectors.
//!
//! Each instruction set has one *step* per unit, which maps the vector `{x}` to its units in
//! place. With all operations rounded toward zero (`docs/algorithms.md` has the proofs):
//!
//! - **ufp** is Rump's `q = φ·x`, `r = p1·q`, `q − r`. From β^Emax up `q` would overflow, and those
//!   lanes take their exponent field instead.
//! - **ulp** is the same with φ scaled by β^(1−p). That is right on every finite number.
//! - **uls** is `x` minus `x` without its last set fraction bit, an exact difference.
//!
//! A step is written once for both widths: the assembler's `.irp` binds the mnemonic suffixes.

/// Bit patterns, each repeated to fill 64 bits.
pub(super) struct Constants {
    /// Everything but the sign. Added to a lane, it also takes one from the magnitude.
    pub(super) magnitude: u64,
    /// The exponent field.
    pub(super) exponent: u64,
    /// φ = β^(p−1) + 1.
    pub(super) phi: u64,
    /// φ·β^(1−p), the successor of 1.
    pub(super) scaled_phi: u64,
    /// p1 = 1 − β^−p, the predecessor of 1.
    pub(super) p1: u64,
    /// β^Emax, the end of the algorithm's range.
    pub(super) huge: u64,
    /// The largest finite number.
    pub(super) max: u64,
}

/// A lane's bit pattern: `u64` for binary64 and `u32` for binary32.
pub(super) trait Lane {
    const CONSTANTS: Constants;
}

macro_rules! lane {
    ($bits:ty, $float:ty) => {
        impl Lane for $bits {
            const CONSTANTS: Constants = {
                const fn fill(bits: $bits) -> u64 {
                    bits as u64 * (u64::MAX / <$bits>::MAX as u64)
                }
                let (epsilon, max) = (<$float>::EPSILON, <$float>::MAX);
                Constants {
                    magnitude: fill(<$bits>::MAX >> 1),
                    exponent: fill(<$float>::INFINITY.to_bits()),
                    phi: fill((1.0 / epsilon + 1.0).to_bits()),
                    scaled_phi: fill((1.0 + epsilon).to_bits()),
                    p1: fill((1.0 - epsilon / 2.0).to_bits()),
                    huge: fill((max - max.next_down()).to_bits()),
                    max: fill(max.to_bits()),
                }
            };
        }
    };
}

lane!(u64, f64);
lane!(u32, f32);

/// The byte offsets at which the four parts of a slice end.
///
/// The head brings the destination to a vector boundary, since a store across two cache lines
/// costs double. Then come unrolled blocks, single vectors, and a tail of less than a vector.
pub(super) struct Parts {
    pub(super) head: usize,
    pub(super) blocks: usize,
    pub(super) vectors: usize,
    pub(super) tail: usize,
}

impl Parts {
    /// Vectors in a block.
    pub(super) const UNROLL: usize = 8;

    #[inline]
    pub(super) fn new<Bits>(dst: *mut Bits, len: usize, vector_bytes: usize) -> Parts {
        let tail = len * size_of::<Bits>();
        let head = tail.min(dst.addr().wrapping_neg() % vector_bytes);
        let aligned = tail - head;
        Parts {
            head,
            blocks: tail - aligned % (Parts::UNROLL * vector_bytes),
            vectors: tail - aligned % vector_bytes,
            tail,
        }
    }
}

/// Joins lines of assembly.
macro_rules! lines {
    ($($line:expr),* $(,)?) => { concat!($($line, "\n"),*) };
}

/// Repeats lines for each vector `\i` of a block.
macro_rules! unrolled {
    ($($line:expr),* $(,)?) => { lines!(".irp i, 0, 1, 2, 3, 4, 5, 6, 7", $($line,)* ".endr") };
}

pub(super) use {lines, unrolled};
