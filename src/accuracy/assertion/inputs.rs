//! The kernel's arguments, of which a failure shows those of one element.

use core::fmt::{self, Debug};

use super::batches::{Count, Unequal};
use super::column::{Many, One, known_len};

/// A list of arguments: `()`, `((), xs)`, `(((), xs), ys)` and so on.
pub trait Inputs {
    type Picked: Picked;

    /// The arguments at `index`, once each is seen to have one for every result.
    fn pick(self, index: u64, results: u64) -> Result<Self::Picked, Unequal>;
}

impl Inputs for () {
    type Picked = ();

    fn pick(self, _: u64, _: u64) -> Result<(), Unequal> {
        Ok(())
    }
}

impl<Before: Inputs, T: Debug> Inputs for (Before, One<T>) {
    type Picked = (Before::Picked, Option<T>);

    fn pick(self, index: u64, results: u64) -> Result<Self::Picked, Unequal> {
        let (before, One(value)) = self;
        Ok((before.pick(index, results)?, Some(value)))
    }
}

impl<Before: Inputs, I: IntoIterator<Item: Debug>> Inputs for (Before, Many<I, ()>) {
    type Picked = (Before::Picked, Option<I::Item>);

    fn pick(self, index: u64, results: u64) -> Result<Self::Picked, Unequal> {
        let (before, Many(values, _)) = self;
        let (mut values, mut picked) = (values.into_iter(), None);
        let mut count = Count::exactly("inputs", 0);
        while let Some(value) = values.next() {
            if count.len == index {
                picked = Some(value);
            }
            count.len += 1;
            if count.len > results {
                count = count.and(known_len(&values));
                break;
            }
        }
        if count.len != results {
            return Err(Unequal(Count::exactly("results", results), count));
        }
        Ok((before.pick(index, results)?, picked))
    }
}

/// One element's arguments, in the same kind of list.
pub trait Picked {
    /// Writes `, for input 0.5, 2`. Returns whether there was any.
    fn write(&self, f: &mut fmt::Formatter<'_>) -> Result<bool, fmt::Error>;
}

impl Picked for () {
    fn write(&self, _: &mut fmt::Formatter<'_>) -> Result<bool, fmt::Error> {
        Ok(false)
    }
}

impl<Before: Picked, T: Debug> Picked for (Before, Option<T>) {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> Result<bool, fmt::Error> {
        let (before, value) = self;
        let lead = if before.write(f)? {
            ", "
        } else {
            ", for input "
        };
        value
            .iter()
            .try_for_each(|value| write!(f, "{lead}{value:?}"))?;
        Ok(true)
    }
}
