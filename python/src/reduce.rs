//! A sum, mean, variance or norm of each row, however the rows are chunked.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use ufp::exact::{self, Accumulator, Moments};
use ufp::round::Target;
use ufp::{Float, Rounding};

use crate::arguments::{
    Floats, ensure_equal, target, unlocked, value_error, with_slice, with_type,
};
use crate::exact::rounded;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sum,
    Mean,
    Variance,
    StdDev,
    Norm,
}

/// What is known of one row.
#[allow(clippy::large_enum_variant, reason = "there is one at a time")]
enum State {
    Sum(u64, Accumulator),
    Moments(Moments),
}

impl State {
    fn new(kind: Kind) -> State {
        match kind {
            Kind::Sum | Kind::Mean => State::Sum(0, Accumulator::new()),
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
    kind: Kind,
    format: Target,
    ddof: u64,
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
        let kind = match name {
            "sum" => Kind::Sum,
            "mean" => Kind::Mean,
            "var" => Kind::Variance,
            "std" => Kind::StdDev,
            _ => Kind::Norm,
        };
        let format = target(format)?;
        if kind != Kind::Sum && format.width().is_some_and(|width| width < 16) {
            return Err(PyTypeError::new_err(format!(
                "{name} comes as float64, float32, float16 or bfloat16, not {format}"
            )));
        }
        Ok(Reducer {
            kind,
            format,
            ddof,
            row_len: row_len.max(1),
            row: State::new(kind),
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
            None if self.kind == Kind::Sum && self.filled == 0 && xs.len() % self.row_len == 0 => {
                with_type!(self.format, R => Ok(row_sums::<_, R>(xs, self.row_len)), self.rows(xs, None, Reducer::result))
            }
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
        let mut state = State::new(self.kind);
        parts.iter().try_for_each(|bytes| state.merge(bytes))?;
        Ok(state)
    }

    fn rows<T: Float, R>(
        &mut self,
        xs: &[T],
        selected: Option<&[u8]>,
        finish: impl Fn(&Reducer, &State) -> R,
    ) -> PyResult<Vec<R>> {
        ensure_equal(xs.len(), selected.map_or(xs.len(), <[u8]>::len))?;
        let (mut results, mut kept, mut start) = (Vec::new(), Vec::new(), 0);
        while start < xs.len() {
            // A selection is copied, so it goes in parts that stay in the cache.
            let limit = if selected.is_some() {
                1 << 13
            } else {
                usize::MAX
            };
            let part = start
                ..start
                    + (xs.len() - start)
                        .min(self.row_len - self.filled)
                        .min(limit);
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
                (self.row, self.filled) = (State::new(self.kind), 0);
            }
        }
        Ok(results)
    }

    #[allow(clippy::useless_conversion, reason = "only for one of the types")]
    fn result(&self, row: &State) -> f64 {
        if let (Kind::Sum, State::Sum(_, sum)) = (self.kind, row) {
            return rounded(sum, self.format, Rounding::TiesToEven);
        }
        with_type!(self.format, T => match (self.kind, row) {
            (_, State::Sum(count, sum)) => sum.divided_by::<T>(*count),
            (Kind::Variance, State::Moments(moments)) => moments.variance::<T>(self.ddof),
            (Kind::StdDev, State::Moments(moments)) => moments.std_dev::<T>(self.ddof),
            (_, State::Moments(moments)) => moments.norm::<T>(),
        }.into(), unreachable!("only a sum has another format"))
    }
}

fn row_sums<T: Float, R: Float + Default + Into<f64>>(xs: &[T], row_len: usize) -> Vec<f64> {
    let mut sums = vec![R::default(); xs.len() / row_len];
    exact::row_sums(xs, &mut sums);
    sums.into_iter().map(R::into).collect()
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
