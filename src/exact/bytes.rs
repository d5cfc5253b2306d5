//! An accumulator as bytes: the kinds of term that it has seen, then its carried limbs from the lowest.

use super::Accumulator;
use super::fixed::LIMBS;
use super::total::seen;
use crate::stored::{self, DecodeError};

const TAG: &[u8; 8] = b"ufp.sum\0";

impl Accumulator {
    /// The whole sum, in a form that [`from_bytes`](Self::from_bytes) of every later release reads.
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
        let mut finite = self.total.finite.clone();
        finite.carry();
        let seen = self.total.seen | if finite.has_overflowed { seen::NAN } else { 0 };
        stored::seal(
            TAG,
            1,
            [seen.into()]
                .into_iter()
                .chain(finite.limbs.map(|limb| limb as u64)),
        )
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or from a later version of the format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Accumulator, DecodeError> {
        let [seen, limbs @ ..] = stored::open::<{ 1 + LIMBS }>(TAG, 1, bytes)?;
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
}
