//! `ufp._native`: the crate on flat, contiguous arrays. The Python source brings all others to that form.

#![deny(unsafe_code)]

mod accuracy;
mod arguments;
mod exact;
mod round;
#[allow(unsafe_code)]
mod ufunc;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::accuracy::{Tally, distances};
    #[pymodule_export]
    use super::exact::{RowSums, Total};
    #[pymodule_export]
    use super::round::{Rounder, format_name};
    #[pymodule_export]
    use super::ufunc::make_ufuncs;
}
