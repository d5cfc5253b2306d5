//! Adds long slices to an integer sum at vector speed. `docs/exact.md` has the argument.
//!
//! | file | job |
//! |---|---|
//! | `terms` | values or products, as the kernels load them |
//! | `window` | the bits that some levels of extraction cover |
//! | `kernels` | one pass over a block |
//! | `blocks` | the choice of a window and a kernel for each block |

mod blocks;
mod kernels;
mod terms;
mod window;

pub(super) use blocks::{add_products, add_values};
