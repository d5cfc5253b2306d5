//! The envelope of a value that is stored as bytes.
//!
//! All of it is little-endian 64-bit words: a tag, a version, the content, and the FNV-1a hash of
//! the bytes before. Later releases must read every earlier version.

use core::fmt;

/// Why bytes gave no [`Report`](crate::accuracy::Report), [`Check`](crate::accuracy::Check),
/// [`Accumulator`](crate::exact::Accumulator) or [`Moments`](crate::exact::Moments).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// They are cut short, changed, or from another type.
    Damaged,
    /// They have this version of the format, which only a later release reads.
    Newer(u64),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => f.write_str("the stored data is damaged, or of another type"),
            Self::Newer(version) => write!(
                f,
                "the stored data has version {version}, which needs a newer release"
            ),
        }
    }
}

impl core::error::Error for DecodeError {}

fn hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// The number of bytes that so many words of content take, once they are sealed.
pub(crate) const fn size(words: usize) -> usize {
    8 * (words + 3)
}

/// Chained iterators would copy the content many times over on an unoptimised stack.
pub(crate) fn seal<const N: usize>(
    tag: &[u8; 8],
    version: u64,
    content: [u64; N],
) -> impl Iterator<Item = u8> + use<N> {
    let head = [u64::from_le_bytes(*tag), version];
    let checksum = hash(
        head.iter()
            .chain(&content)
            .flat_map(|word| word.to_le_bytes()),
    );
    (0..size(N)).map(move |i| {
        let word = match i / 8 {
            at @ ..2 => head[at],
            at if at < N + 2 => content[at - 2],
            _ => checksum,
        };
        word.to_le_bytes()[i % 8]
    })
}

/// The content, which must be `N` words in every version up to `latest`.
pub(crate) fn open<const N: usize>(
    tag: &[u8; 8],
    latest: u64,
    bytes: &[u8],
) -> Result<[u64; N], DecodeError> {
    let ([found, version, content @ .., checksum], []) = bytes.as_chunks::<8>() else {
        return Err(DecodeError::Damaged);
    };
    let is_intact =
        found == tag && hash(bytes[..bytes.len() - 8].iter().copied()).to_le_bytes() == *checksum;
    match (u64::from_le_bytes(*version), <&[_; N]>::try_from(content)) {
        (version, _) if is_intact && version > latest => Err(DecodeError::Newer(version)),
        (1.., Ok(content)) if is_intact => Ok(content.map(u64::from_le_bytes)),
        _ => Err(DecodeError::Damaged),
    }
}
