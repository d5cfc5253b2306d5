//! Arrays of any type that the crate rounds. The 16-bit ones are borrowed as their bit patterns.

use half::slice::HalfBitsSliceExt;
use half::{bf16, f16};
use numpy::{
    PyArrayDescrMethods, PyReadonlyArray1, PyReadwriteArray1, PyUntypedArray, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::round::{Source, Target};

pub(crate) struct Values<'py> {
    pub(crate) format: Target,
    array: Bound<'py, PyAny>,
}

impl<'py> FromPyObject<'_, 'py> for Values<'py> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let dtype = array.cast::<PyUntypedArray>()?.dtype();
        let format = match dtype.itemsize() {
            8 => Target::BINARY64,
            4 => Target::BINARY32,
            _ if dtype.is_native_byteorder() == Some(false) => return Err(refusal()),
            _ => match dtype.typeobj().name()?.to_str()? {
                "float16" => Target::BINARY16,
                "bfloat16" => Target::BFLOAT16,
                _ => return Err(refusal()),
            },
        };
        let array = match dtype.itemsize() {
            2 => array.call_method1("view", (numpy::dtype::<u16>(array.py()),))?,
            _ => array.to_owned(),
        };
        Ok(Values { format, array })
    }
}

pub(crate) fn refusal() -> PyErr {
    PyTypeError::new_err("values are float64, float32, float16 or bfloat16, in native byte order")
}

impl<'py> Values<'py> {
    pub(crate) fn read<T: Value>(&self) -> PyResult<PyReadonlyArray1<'py, T::Stored>> {
        self.array.extract()
    }

    pub(crate) fn write<T: Value>(&self) -> PyResult<PyReadwriteArray1<'py, T::Stored>> {
        self.array.extract()
    }
}

/// Evaluates `$body` with `$T` as the type of some [`Values`].
macro_rules! with_values {
    ($values:expr, $T:ident => $body:expr) => {
        $crate::arguments::with_type!($values.format, $T => $body, return Err($crate::values::refusal()))
    };
}

pub(crate) use with_values;

pub(crate) trait Value: Source {
    /// What it is borrowed as.
    type Stored: numpy::Element;

    fn slice<'a>(array: &'a PyReadonlyArray1<'_, Self::Stored>) -> PyResult<&'a [Self]>;
    fn slice_mut<'a>(
        array: &'a mut PyReadwriteArray1<'_, Self::Stored>,
    ) -> PyResult<&'a mut [Self]>;
}

macro_rules! value {
    ($float:ty, $stored:ty $(, $cast:ident, $cast_mut:ident)?) => {
        impl Value for $float {
            type Stored = $stored;

            fn slice<'a>(array: &'a PyReadonlyArray1<'_, $stored>) -> PyResult<&'a [Self]> {
                Ok(array.as_slice()?$(.$cast())?)
            }

            fn slice_mut<'a>(array: &'a mut PyReadwriteArray1<'_, $stored>) -> PyResult<&'a mut [Self]> {
                Ok(array.as_slice_mut()?$(.$cast_mut())?)
            }
        }
    };
}

value!(f64, f64);
value!(f32, f32);
value!(f16, u16, reinterpret_cast, reinterpret_cast_mut);
value!(bf16, u16, reinterpret_cast, reinterpret_cast_mut);
