//! A sum, mean, variance or norm of each row, however the rows are chunked, or of each column.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::exact::{Accumulator, Moments, Statistic};
use ufp::round::Target;
use ufp::{Float, Rounding};

use crate::arguments::{
    Floats, FloatsMut, ensure_equal, target, unlocked, value_error, with_slice, with_slice_mut,
    with_type,
};
use crate::exact::rounded;

/// By the name of its Python function.
fn statistic(name: &str, ddof: u64) -> PyResult<Statistic> {
    match name {
        "sum" => Ok(Statistic::Sum),
        "mean" => Ok(Statistic::Mean),
        "var" => Ok(Statistic::Variance { ddof }),
        "std" => Ok(Statistic::StdDev { ddof }),
        "norm" => Ok(Statistic::Norm),
        _ => Err(value_error(format!("{name} is no reduction"))),
    }
}

/// A reduction in the array's own type, with nothing around it.
#[pyfunction]
#[allow(clippy::useless_conversion, reason = "only for one of the types")]
pub(crate) fn reduce_short(name: &str, xs: Floats<'_>, ddof: u64) -> PyResult<f64> {
    let statistic = statistic(name, ddof)?;
    Ok(with_slice!(xs, xs => statistic.of(xs).into()))
}

/// Which lines of a matrix give a result each.
#[derive(Clone, Copy)]
enum Lines {
    Rows,
    Columns,
}

/// What is known of one row.
#[allow(clippy::large_enum_variant, reason = "there is one at a time")]
enum State {
    Sum(u64, Accumulator),
    Moments(Moments),
}

impl State {
    fn new(statistic: Statistic) -> State {
        match statistic {
            Statistic::Sum | Statistic::Mean => State::Sum(0, Accumulator::new()),
            _ => State::Moments(Moments::new()),
        }
    }

    fn add<T: Float>(&mut self, xs: &[T]) {
        match self {
            State::Sum(count, sum) => {
                *count += xs.len() as u64;
                sum.add_slice(xs);
            }
            State::Moments(moments) => moments.add_slice(xs),
        }
    }

    /// These bytes only travel between the workers of one call.
    fn to_bytes(&self) -> Vec<u8> {
        match self {
            State::Sum(count, sum) => count
                .to_le_bytes()
                .into_iter()
                .chain(sum.to_bytes())
                .collect(),
            State::Moments(moments) => moments.to_bytes().collect(),
        }
    }

    fn merge(&mut self, bytes: &[u8]) -> PyResult<()> {
        match self {
            State::Sum(count, sum) => {
                let (more, rest) = bytes
                    .split_first_chunk()
                    .ok_or_else(|| value_error("a row's state is cut short"))?;
                sum.merge(&Accumulator::from_bytes(rest).map_err(value_error)?);
                *count += u64::from_le_bytes(*more);
            }
            State::Moments(moments) => {
                moments.merge(&Moments::from_bytes(bytes).map_err(value_error)?)
            }
        }
        Ok(())
    }
}

#[pyclass]
pub(crate) struct Reducer {
    statistic: Statistic,
    format: Target,
    row_len: usize,
    /// The open row, and how far it has come.
    row: State,
    filled: usize,
}

type Selection<'py> = Option<PyReadonlyArray1<'py, u8>>;

#[pymethods]
impl Reducer {
    #[new]
    fn new(name: &str, format: &str, ddof: u64, row_len: usize) -> PyResult<Reducer> {
        let (statistic, format) = (statistic(name, ddof)?, target(format)?);
        if statistic != Statistic::Sum && !is_rust_type(format) {
            return Err(PyTypeError::new_err(format!(
                "{name} comes as float64, float32, float16 or bfloat16, not {format}"
            )));
        }
        Ok(Reducer {
            statistic,
            format,
            row_len: row_len.max(1),
            row: State::new(statistic),
            filled: 0,
        })
    }

    /// Returns the results of the rows that these values complete. Only selected values count.
    fn feed<'py>(
        &mut self,
        py: Python<'py>,
        xs: Floats<'_>,
        selected: Selection<'_>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let selected = selected
            .as_ref()
            .map(|flags| flags.as_slice())
            .transpose()?;
        let results = with_slice!(xs, xs => unlocked(py, xs.len(), || match selected {
            None if is_rust_type(self.format) => self.rows_side_by_side(xs),
            _ => self.rows(xs, selected, Reducer::result),
        }))?;
        Ok(PyArray1::from_vec(py, results))
    }

    /// As `feed`, but it returns their states.
    fn feed_states(
        &mut self,
        py: Python<'_>,
        xs: Floats<'_>,
        selected: Selection<'_>,
    ) -> PyResult<Vec<Vec<u8>>> {
        let selected = selected
            .as_ref()
            .map(|flags| flags.as_slice())
            .transpose()?;
        with_slice!(xs, xs => unlocked(py, xs.len(), || self.rows(xs, selected, |_, row| row.to_bytes())))
    }

    /// Writes the result of each column of a whole matrix. The format must have 16 bits or more.
    fn columns(&self, py: Python<'_>, xs: Floats<'_>, out: FloatsMut<'_>) -> PyResult<()> {
        with_slice!(xs, xs => with_slice_mut!(out, out => {
            ensure_equal(xs.len().checked_rem(out.len()).unwrap_or(xs.len()), 0)?;
            unlocked(py, xs.len(), || self.write(Lines::Columns, xs, out))
        }))
    }

    /// One state from those of a row's parts.
    fn merged(&self, parts: Vec<Vec<u8>>) -> PyResult<Vec<u8>> {
        self.state_of(&parts).map(|state| state.to_bytes())
    }

    /// The result from those of a row's parts, of which there may be none.
    fn finished(&self, parts: Vec<Vec<u8>>) -> PyResult<f64> {
        self.state_of(&parts).map(|state| self.result(&state))
    }
}

impl Reducer {
    fn state_of(&self, parts: &[Vec<u8>]) -> PyResult<State> {
        let mut state = State::new(self.statistic);
        parts.iter().try_for_each(|bytes| state.merge(bytes))?;
        Ok(state)
    }

    /// The whole rows go to the crate at once. Only one that a chunk's edge cuts needs a state.
    fn rows_side_by_side<T: Float>(&mut self, xs: &[T]) -> PyResult<Vec<f64>> {
        let missing = (self.row_len - self.filled) % self.row_len;
        let (end_of_open, rest) = xs.split_at(missing.min(xs.len()));
        let (whole, start_of_next) = rest.split_at(rest.len() - rest.len() % self.row_len);

        let mut results = self.rows(end_of_open, None, Reducer::result)?;
        let closed = results.len();
        results.resize(closed + whole.len() / self.row_len, 0.0);
        self.write(Lines::Rows, whole, &mut results[closed..])?;
        self.rows(start_of_next, None, Reducer::result)?;
        Ok(results)
    }

    /// `out` takes the results, each rounded to the format.
    fn write<T: Float, R: Float + From<f32>>(
        &self,
        lines: Lines,
        xs: &[T],
        out: &mut [R],
    ) -> PyResult<()> {
        match (self.format, size_of::<R>()) {
            (Target::BINARY64, 8) | (Target::BINARY32, 4) => self.write_as_is(lines, xs, out),
            (Target::BINARY32, _) => self.write_through::<T, f32, R>(lines, xs, out),
            (Target::BINARY16, _) => self.write_through::<T, half::f16, R>(lines, xs, out),
            (Target::BFLOAT16, _) => self.write_through::<T, half::bf16, R>(lines, xs, out),
            (format, _) => {
                return Err(PyTypeError::new_err(format!(
                    "a matrix is not reduced to {format} here"
                )));
            }
        }
        Ok(())
    }

    fn write_as_is<T: Float, R: Float>(&self, lines: Lines, xs: &[T], out: &mut [R]) {
        match lines {
            Lines::Rows => self.statistic.of_rows(xs, out),
            Lines::Columns => self.statistic.of_columns(xs, out),
        }
    }

    fn write_through<T: Float, Narrow: Float + Default + Into<f32>, R: From<f32>>(
        &self,
        lines: Lines,
        xs: &[T],
        out: &mut [R],
    ) {
        let mut narrow = vec![Narrow::default(); out.len()];
        self.write_as_is(lines, xs, &mut narrow);
        for (wide, narrow) in out.iter_mut().zip(narrow) {
            *wide = narrow.into().into();
        }
    }

    /// One row after the other, each through its state.
    fn rows<T: Float, R>(
        &mut self,
        xs: &[T],
        selected: Option<&[u8]>,
        finish: impl Fn(&Reducer, &State) -> R,
    ) -> PyResult<Vec<R>> {
        ensure_equal(xs.len(), selected.map_or(xs.len(), <[u8]>::len))?;
        // A selection is copied, so it goes in parts that stay in the cache.
        let longest_part = selected.map_or(usize::MAX, |_| 1 << 13);
        let (mut results, mut kept, mut start) = (Vec::new(), Vec::new(), 0);
        while start < xs.len() {
            let len = (xs.len() - start).min(self.row_len - self.filled);
            let part = start..start + len.min(longest_part);
            match selected {
                Some(flags) => {
                    self.row
                        .add(select(&xs[part.clone()], &flags[part.clone()], &mut kept))
                }
                None => self.row.add(&xs[part.clone()]),
            }
            (start, self.filled) = (part.end, self.filled + part.len());
            if self.filled == self.row_len {
                results.push(finish(self, &self.row));
                (self.row, self.filled) = (State::new(self.statistic), 0);
            }
        }
        Ok(results)
    }

    #[allow(clippy::useless_conversion, reason = "only for one of the types")]
    fn result(&self, row: &State) -> f64 {
        if let (Statistic::Sum, State::Sum(_, sum)) = (self.statistic, row) {
            return rounded(sum, self.format, Rounding::TiesToEven);
        }
        with_type!(self.format, T => match (self.statistic, row) {
            (_, State::Sum(count, sum)) => sum.divided_by::<T>(*count),
            (Statistic::Variance { ddof }, State::Moments(moments)) => moments.variance::<T>(ddof),
            (Statistic::StdDev { ddof }, State::Moments(moments)) => moments.std_dev::<T>(ddof),
            (_, State::Moments(moments)) => moments.norm::<T>(),
        }.into(), unreachable!("only a sum has another format"))
    }
}

/// Whether the crate has a type for it. To any other format, only a sum is rounded.
fn is_rust_type(format: Target) -> bool {
    with_type!(format, _T => true, false)
}

/// Without a branch, since the flags may be random.
fn select<'a, T: Copy>(xs: &[T], flags: &[u8], buffer: &'a mut Vec<T>) -> &'a [T] {
    buffer.clear();
    buffer.extend_from_slice(xs);
    let mut len = 0;
    for (&x, &flag) in xs.iter().zip(flags) {
        buffer[len] = x;
        len += usize::from(flag != 0);
    }
    &buffer[..len]
}
