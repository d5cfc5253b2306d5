//! Elements in blocks that share a scale.
//!
//! A [`Quantizer`] cuts an array into tiles of whole blocks (`tiling`), and a `codec` takes each
//! through these steps:
//!
//! ```text
//! there   largest    m = the largest magnitude of each block
//!         scales     X = the scale for m
//!         elements   code = round(x / X)
//! back    products   x = value(code) · X
//! ```

mod codec;
mod elements;
mod format;
mod largest;
mod odd;
mod packing;
mod products;
mod quantizer;
mod scales;
mod tiling;

pub use format::{BlockFormat, ParseBlockError, ScaleRule};
pub use quantizer::Quantizer;
