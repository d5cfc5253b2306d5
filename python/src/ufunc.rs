//! `ufp`, `ulp` and `uls` as NumPy ufuncs. All of the binding's `unsafe` is here.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::OnceLock;
use std::{ptr, slice};

use half::{bf16, f16};
use numpy::npyffi::{
    NPY_CASTING, NPY_TYPES, PY_UFUNC_API, PyArray_Descr, PyArrayObject, PyUFuncGenericFunction,
    PyUFuncObject, npy_intp,
};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::ffi::PyObject;
use pyo3::prelude::*;
use ufp::round::{Rounder, Target};
use ufp::{Backend, Float, Rounding, Unit};

use crate::arguments::target;

const UNITS: [Unit; 3] = [Unit::Ufp, Unit::Ulp, Unit::Uls];

/// The numbers of those of ml_dtypes' types that have a loop.
static KNOWN: OnceLock<Vec<c_int>> = OnceLock::new();

/// The three ufuncs. `narrow` has the number and the format of each of ml_dtypes' types.
#[pyfunction]
pub(crate) fn make_ufuncs(
    py: Python<'_>,
    narrow: Vec<(c_int, String)>,
) -> PyResult<[Bound<'_, PyAny>; 3]> {
    let narrow = narrow
        .iter()
        .map(|(number, name)| Ok((*number, target(name)?)));
    let narrow = &narrow.collect::<PyResult<Vec<_>>>()?[..];
    KNOWN.get_or_init(|| narrow.iter().map(|&(number, _)| number).collect());
    Ok([
        make::<0>(py, narrow, c"ufp", c"The unit in the first place: the largest power of two not above abs(x).\n\nZero gives 0, infinity inf, and NaN NaN.\n\n>>> ufp.ufp([42.0, -0.3])\narray([32.  ,  0.25])")?,
        make::<1>(py, narrow, c"ulp", c"The unit in the last place: the spacing in the binade of x, in its own type.\n\nUnlike numpy.spacing it is never negative, 0 at zero, and finite at the largest number.\n\n>>> ufp.ulp(np.float16(-2048))\nnp.float16(2.0)")?,
        make::<2>(py, narrow, c"uls", c"The unit in the least significant place: the largest power of two that divides x.\n\n>>> ufp.uls([42.0, 0.75])\narray([2.  , 0.25])")?,
    ])
}

fn make<'py, const UNIT: usize>(
    py: Python<'py>,
    narrow: &[(c_int, Target)],
    name: &'static CStr,
    doc: &'static CStr,
) -> PyResult<Bound<'py, PyAny>> {
    use NPY_TYPES::{NPY_DOUBLE, NPY_FLOAT, NPY_HALF, NPY_LONGLONG, NPY_ULONGLONG};

    // NumPy takes the first loop that it can cast to, and would round a 64-bit integer to a double.
    let loops: [(PyUFuncGenericFunction, _); 5] = [
        (Some(of_floats::<f16, UNIT>), [NPY_HALF; 2]),
        (Some(of_floats::<f32, UNIT>), [NPY_FLOAT; 2]),
        (Some(of_integers::<i64, UNIT>), [NPY_LONGLONG, NPY_DOUBLE]),
        (Some(of_integers::<u64, UNIT>), [NPY_ULONGLONG, NPY_DOUBLE]),
        (Some(of_floats::<f64, UNIT>), [NPY_DOUBLE; 2]),
    ];
    // The ufunc keeps pointers to these.
    let functions = Box::leak(Box::new(loops.map(|(function, _)| function)));
    let types = Box::leak(Box::new(
        loops.map(|(_, types)| types.map(|code| code as c_char)),
    ));
    let data = Box::leak(Box::new([ptr::null_mut(); 5]));
    const NO_IDENTITY: c_int = -1;
    // SAFETY: the tables and texts live for ever, and each loop fits its types. The result is a new
    // reference to a ufunc, which nothing else can see while its resolver is set.
    unsafe {
        let ufunc = PY_UFUNC_API.PyUFunc_FromFuncAndData(
            py,
            functions.as_mut_ptr(),
            data.as_mut_ptr(),
            types.as_mut_ptr().cast(),
            5,
            1,
            1,
            NO_IDENTITY,
            name.as_ptr(),
            doc.as_ptr(),
            0,
        );
        let ufunc = Bound::from_owned_ptr_or_err(py, ufunc)?;
        let raw = ufunc.as_ptr().cast::<PyUFuncObject>();
        (*raw).fields.type_resolver = Some(resolve_types);
        for &(number, format) in narrow {
            let (function, data): (PyUFuncGenericFunction, _) = match format {
                Target::BFLOAT16 => (Some(of_floats::<bf16, UNIT>), ptr::null_mut()),
                _ => (
                    Some(of_bytes),
                    Box::into_raw(Box::new(units_by_code(UNITS[UNIT], format))).cast(),
                ),
            };
            if PY_UFUNC_API.PyUFunc_RegisterLoopForType(
                py,
                raw,
                number,
                function,
                [number; 2].as_mut_ptr(),
                data,
            ) < 0
            {
                return Err(PyErr::fetch(py));
            }
        }
        Ok(ufunc)
    }
}

/// For a format of 8 bits or fewer. A byte with more bits than that gives 0.
fn units_by_code(unit: Unit, format: Target) -> [u8; 256] {
    std::array::from_fn(|code| {
        let (mut x, mut result) = ([0.0], [0]);
        let found = format.decode(&[code as u8], &mut x).and_then(|()| {
            let size = if unit == Unit::Ulp {
                format.ulp(x[0])
            } else {
                Backend::best().eval(unit, x[0])
            };
            Rounder::new(format, Rounding::TiesToEven).encode(&[size], &mut result)
        });
        found.map_or(0, |()| result[0])
    })
}

/// NumPy's own choice, from the input alone. A type without a loop would get another's ulp.
unsafe extern "C" fn resolve_types(
    ufunc: *mut PyUFuncObject,
    casting: NPY_CASTING,
    operands: *mut *mut PyArrayObject,
    requested: *mut PyObject,
    resolved: *mut *mut PyArray_Descr,
) -> c_int {
    // SAFETY: NumPy calls this attached to the interpreter, with an array as the first operand.
    unsafe {
        let py = Python::assume_attached();
        let dtype = Bound::from_borrowed_ptr(py, (*operands).cast())
            .cast_into_unchecked::<PyUntypedArray>()
            .dtype();
        let is_builtin = (0..NPY_TYPES::NPY_USERDEF as c_int).contains(&dtype.num());
        if !is_builtin
            && !KNOWN
                .get()
                .is_some_and(|known| known.contains(&dtype.num()))
        {
            PyTypeError::new_err(format!(
                "the units take NumPy's floats, bfloat16 and the OCP and fnuz formats, not {dtype}"
            ))
            .restore(py);
            return -1;
        }
        // NumPy remembers this choice by the input's type, so `out` must have no part in it.
        let mut input_alone = [*operands, ptr::null_mut()];
        PY_UFUNC_API.PyUFunc_DefaultTypeResolver(
            py,
            ufunc,
            casting,
            input_alone.as_mut_ptr(),
            requested,
            resolved,
        )
    }
}

/// # Safety
///
/// The arguments are those that NumPy gives a loop from `T` to `T`.
unsafe extern "C" fn of_floats<T: Float + Default, const UNIT: usize>(
    arrays: *mut *mut c_char,
    len: *mut npy_intp,
    strides: *mut npy_intp,
    _: *mut c_void,
) {
    let (backend, unit) = (Backend::best(), UNITS[UNIT]);
    // SAFETY: there are two arrays of `len` elements with these strides. They only become slices
    // if they are aligned and contiguous, and either the same or apart.
    unsafe {
        let ([src, dst], len) = ((*arrays.cast::<[*mut T; 2]>()), *len as usize);
        let [from, to] = *strides.cast::<[isize; 2]>();
        let are_slices = src.is_aligned()
            && dst.is_aligned()
            && (len == 1 || [from, to] == [size_of::<T>() as isize; 2]);
        if are_slices && src == dst {
            return backend.apply(unit, slice::from_raw_parts_mut(dst, len));
        }
        if are_slices && src.addr().abs_diff(dst.addr()) >= len * size_of::<T>() {
            return backend.apply_into(
                unit,
                slice::from_raw_parts(src, len),
                slice::from_raw_parts_mut(dst, len),
            );
        }
        // NumPy lets the input overlap the output if it runs ahead, which reading first allows too.
        let mut buffer = [T::default(); 128];
        for start in (0..len).step_by(buffer.len()) {
            let chunk = &mut buffer[..128.min(len - start)];
            for (i, x) in (start as isize..).zip(chunk.iter_mut()) {
                *x = src.byte_offset(i * from).read_unaligned();
            }
            backend.apply(unit, chunk);
            for (i, x) in (start as isize..).zip(chunk) {
                dst.byte_offset(i * to).write_unaligned(*x);
            }
        }
    }
}

/// # Safety
///
/// The arguments are those that NumPy gives a loop on bytes, and `table` is from [`units_by_code`].
unsafe extern "C" fn of_bytes(
    arrays: *mut *mut c_char,
    len: *mut npy_intp,
    strides: *mut npy_intp,
    table: *mut c_void,
) {
    // SAFETY: there are two arrays of `len` elements with these strides, and the table lives for ever.
    unsafe {
        let ([src, dst], [from, to]) = (
            *arrays.cast::<[*mut u8; 2]>(),
            *strides.cast::<[isize; 2]>(),
        );
        let table = &*table.cast::<[u8; 256]>();
        for i in 0..*len {
            *dst.offset(i * to) = table[usize::from(*src.offset(i * from))];
        }
    }
}

/// The units of the exact integer, as binary64.
///
/// # Safety
///
/// The arguments are those that NumPy gives a loop from `I` to `f64`.
unsafe extern "C" fn of_integers<I: Into<i128>, const UNIT: usize>(
    arrays: *mut *mut c_char,
    len: *mut npy_intp,
    strides: *mut npy_intp,
    _: *mut c_void,
) {
    // SAFETY: there are two arrays of `len` elements with these strides.
    unsafe {
        let ([src, dst], [from, to]) = (
            *arrays.cast::<[*mut c_char; 2]>(),
            *strides.cast::<[isize; 2]>(),
        );
        for i in 0..*len {
            let n = src
                .offset(i * from)
                .cast::<I>()
                .read_unaligned()
                .into()
                .unsigned_abs();
            let place = if UNITS[UNIT] == Unit::Uls {
                n & n.wrapping_neg()
            } else {
                n.checked_ilog2().map_or(0, |log| 1 << log)
            };
            dst.offset(i * to)
                .cast::<f64>()
                .write_unaligned(Backend::best().eval(UNITS[UNIT], place as f64));
        }
    }
}
