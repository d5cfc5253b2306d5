//! A total as bytes: the kinds of term that it has seen, then its carried limbs from the lowest.

use super::accumulator::Accumulator;
use super::integer::LIMBS;
use super::integer::{IntegerSum, seen};
use super::moments::Moments;
use crate::stored::{self, DecodeError};

const TAG: &[u8; 8] = b"ufp.sum\0";
const MOMENTS_TAG: &[u8; 8] = b"ufp.mom\0";
const WORDS: usize = 1 + LIMBS;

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
        stored::seal(TAG, 1, words(&self.total))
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
        content[1..=WORDS].copy_from_slice(&words(&self.sum.total));
        content[1 + WORDS..].copy_from_slice(&words(&self.squares.total));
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

/// It leaves out whatever no later reading depends on, so that equal totals give equal words.
fn words(total: &IntegerSum) -> [u64; WORDS] {
    let (mut finite, mut words) = (total.finite.clone(), [0; WORDS]);
    finite.carry();
    let mut seen = total.seen | if finite.has_overflowed { seen::NAN } else { 0 };
    if seen & seen::NAN == 0 {
        words[1..].copy_from_slice(&finite.limbs.map(|limb| limb as u64));
    }
    if seen & seen::NAN != 0 || words != [0; WORDS] {
        seen |= seen::NONZERO;
    }
    words[0] = seen.into();
    words
}

fn from_words(&[seen, limbs @ ..]: &[u64; WORDS]) -> Result<Accumulator, DecodeError> {
    let limbs = limbs.map(|limb| limb as i64);
    if seen > (seen::NONZERO | seen::NAN).into()
        || limbs.iter().any(|&limb| i32::try_from(limb).is_err())
    {
        return Err(DecodeError::Damaged);
    }
    let mut sum = Accumulator::new();
    (sum.total.finite.limbs, sum.total.finite.used) = (limbs, 0..LIMBS);
    sum.total.seen = seen as u8;
    Ok(sum)
}
