//! The x86-64 back ends.
//!
//! Guarding ufp against overflow takes two or more operations per vector, but screening a block for
//! its largest magnitude takes one. So the ufp kernels run the bare algorithm on screened blocks
//! until one fails the screen. Data with one such value likely has more, so the guard then stays on.

pub(super) mod avx2;
pub(super) mod avx512;
pub(super) mod cpu;
mod embedded;
pub(super) mod intel;
pub(super) mod mxcsr;
pub(super) mod sse2;
mod text;
