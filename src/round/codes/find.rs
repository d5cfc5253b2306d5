//! The search for a value without a code, or a code without a value.

use crate::Backend;
use crate::unoptimized::for_index;

/// The index of the first element that passes `test`, in code that is quick where none does.
#[inline(always)]
pub(super) fn find<X: Copy>(backend: Backend, xs: &[X], test: impl Fn(X) -> bool) -> Option<usize> {
    let is_any = backend.vectorize(
        #[inline(always)]
        || {
            let mut found = false;
            for_index!(i < xs.len(), found |= test(xs[i]));
            found
        },
    );
    is_any.then(|| xs.iter().position(|&x| test(x))).flatten()
}
