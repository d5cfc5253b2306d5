//! Numbers from and to text, bit patterns and other formats.

pub(super) mod decimal;
pub(super) mod digits;
pub(super) mod encoding;
pub(super) mod numeric;
pub(super) mod parse;
pub(super) mod rescale;
