//! Accumulators and moments as bytes.

use super::accumulator::Accumulator;
use super::integer::{IntegerSum, STORED_WORDS as WORDS};
use super::moments::Moments;
use crate::stored::{self, DecodeError};

const TAG: &[u8; 8] = b"ufp.sum\0";
const MOMENTS_TAG: &[u8; 8] = b"ufp.mom\0";

impl Accumulator {
    /// The whole sum, in a form that [`from_bytes`](Self::from_bytes) of every later release reads.
    ///
    /// Equal sums give equal bytes, however their terms were added.
    ///
    /// ```
    /// use ufp::exact::Accumulator;
    ///
    /// let bytes: Vec<u8> = Accumulator::from_iter([1e100, 1.0]).to_bytes().collect();
    /// let mut sum = Accumulator::from_bytes(&bytes)?;
    /// sum.add(-1e100);
    /// assert_eq!(sum.value::<f64>(), 1.0);
    /// # Ok::<(), ufp::DecodeError>(())
    /// ```
    pub fn to_bytes(&self) -> impl Iterator<Item = u8> + use<> {
        stored::seal(TAG, 1, self.total.to_words())
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or from a later version of the format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Accumulator, DecodeError> {
        from_words(&stored::open::<WORDS>(TAG, 1, bytes)?)
    }
}

impl Moments {
    /// All of them, in a form that [`from_bytes`](Self::from_bytes) of every later release reads.
    pub fn to_bytes(&self) -> impl Iterator<Item = u8> + use<> {
        let mut content = [self.count; 1 + 2 * WORDS];
        content[1..=WORDS].copy_from_slice(&self.sum.total.to_words());
        content[1 + WORDS..].copy_from_slice(&self.squares.total.to_words());
        stored::seal(MOMENTS_TAG, 1, content)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or from a later version of the format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Moments, DecodeError> {
        let [count, totals @ ..] = stored::open::<{ 1 + 2 * WORDS }>(MOMENTS_TAG, 1, bytes)?;
        let (totals, _) = totals.as_chunks();
        Ok(Moments {
            count,
            sum: from_words(&totals[0])?,
            squares: from_words(&totals[1])?,
        })
    }
}

fn from_words(words: &[u64; WORDS]) -> Result<Accumulator, DecodeError> {
    let mut sum = Accumulator::new();
    sum.total = IntegerSum::from_words(words).ok_or(DecodeError::Damaged)?;
    Ok(sum)
}
