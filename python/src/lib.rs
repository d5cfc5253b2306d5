//! `ufp._native`: the crate on flat, contiguous arrays. The Python source brings all others to that form.

#![deny(unsafe_code)]

mod accuracy;
mod arguments;
mod blocks;
mod check;
mod exact;
mod floats;
mod layout;
mod reduce;
mod references;
mod round;
#[allow(unsafe_code)]
mod ufunc;
mod values;

use pyo3::prelude::*;

// Reports and accumulators change in place, with no lock but the GIL.
#[pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Calls `work`, and whatever that calls, with subnormals and rounding as Python starts with them.
    #[pyfunction]
    fn in_default_environment<'py>(work: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        ufp::in_default_environment(|| work.call0())
    }

    #[pymodule_export]
    use super::accuracy::{Tally, distances};
    #[pymodule_export]
    use super::blocks::{Quantizer, block_format, tensor_scale};
    #[pymodule_export]
    use super::check::Check;
    #[pymodule_export]
    use super::exact::{Total, dot_short};
    #[pymodule_export]
    use super::floats::{Patterns, edges};
    #[pymodule_export]
    use super::layout::gather;
    #[pymodule_export]
    use super::reduce::{Reducer, reduce_short};
    #[pymodule_export]
    use super::references::Table;
    #[pymodule_export]
    use super::round::{Rounder, code_width, decode, ensure_fits, format_name};
    #[pymodule_export]
    use super::ufunc::make_ufuncs;
}
