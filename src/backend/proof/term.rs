//! Terms of SMT-LIB. They implement the vector traits, so generic steps run on them as they are.

use core::cell::RefCell;
use core::fmt;
use std::format;
use std::string::String;
use std::vec::Vec;

/// The lines of a query, after `model.smt2`.
#[derive(Default)]
pub(super) struct Script(RefCell<Vec<String>>);

/// One lane, or one truth value. It is named after the line that defines it.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    #[cfg_attr(not(x86_kernels), allow(dead_code))]
    script: &'a Script,
    line: usize,
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "t{}", self.line)
    }
}

impl Script {
    fn push(&self, text: impl FnOnce(Term<'_>) -> String) -> Term<'_> {
        let line = self.0.borrow().len();
        let term = Term { script: self, line };
        self.0.borrow_mut().push(text(term));
        term
    }

    /// Any bit pattern.
    pub(super) fn unknown(&self) -> Term<'_> {
        self.push(|name| format!("(declare-const {name} Lane)"))
    }

    pub(super) fn lane(&self, expression: String) -> Term<'_> {
        self.push(|name| format!("(define-fun {name} () Lane {expression})"))
    }

    pub(super) fn constant(&self, bits: u64) -> Term<'_> {
        self.lane(format!("#x{bits:016x}"))
    }

    pub(super) fn assume(&self, condition: String) {
        self.push(|_| format!("(assert {condition})"));
    }

    /// `product`, `fp.sub` or `fp.fma` toward zero. `rule` picks among the NaNs in `by_priority`.
    pub(super) fn toward_zero(
        &self,
        operation: &str,
        operands: &[Term],
        rule: &str,
        by_priority: [Term; 3],
    ) -> Term<'_> {
        let floats: String = operands.iter().map(|x| format!(" (float {x})")).collect();
        let result = self.unknown();
        self.assume(format!("(= (float {result}) ({operation} RTZ{floats}))"));
        let [a, b, c] = by_priority;
        self.lane(format!("({rule} {a} {b} {c} {result})"))
    }

    pub(super) fn text(&self) -> String {
        self.0.borrow().join("\n")
    }
}

#[cfg(x86_kernels)]
mod vector {
    use super::*;
    use crate::backend::vector::Vector;
    use crate::backend::vector::avx512::TowardZero;

    macro_rules! operations {
        ($($method:ident($a:ident, $b:ident) = $expression:literal;)+) => {$(
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                self.script.lane(format!($expression))
            }
        )+};
    }

    impl Vector for Term<'_> {
        /// All ones or all zeros.
        type Mask = Self;

        operations! {
            and(a, b) = "(bvand {a} {b})";
            or(a, b) = "(bvor {a} {b})";
            xor(a, b) = "(bvxor {a} {b})";
            without(a, b) = "(bvand {a} (bvnot {b}))";
            add(a, b) = "(bvadd {a} {b})";
            sub(a, b) = "(bvsub {a} {b})";
            mul(a, b) = "(bvmul {a} {b})";
            min(a, b) = "(ite (bvslt {a} {b}) {a} {b})";
            max(a, b) = "(ite (bvsgt {a} {b}) {a} {b})";
            shl_each(a, b) = "(bvshl {a} {b})";
            shr_each(a, b) = "(bvlshr {a} {b})";
            equals(a, b) = "(mask (= {a} {b}))";
            exceeds(a, b) = "(mask (bvsgt {a} {b}))";
        }

        fn splat(self, bits: u64) -> Self {
            self.script.constant(bits)
        }

        fn shl(self, count: u32) -> Self {
            self.shl_each(self.splat(count.into()))
        }

        fn shr(self, count: u32) -> Self {
            self.shr_each(self.splat(count.into()))
        }

        fn look_up(self, _: [u8; 16]) -> Self {
            unreachable!("no binary64 step has a table")
        }

        fn select(mask: Self, yes: Self, no: Self) -> Self {
            yes.and(mask).or(no.without(mask))
        }

        /// Follows the branch on which no lane is set.
        fn any(mask: Self) -> bool {
            mask.script.assume(format!("(= {mask} (mask false))"));
            false
        }
    }

    impl TowardZero for Term<'_> {
        operations! {
            smaller_magnitude(a, b) = "(smaller_magnitude {a} {b})";
        }

        fn mul_toward_zero(self, b: Self) -> Self {
            self.script
                .toward_zero("product", &[self, b], "x86", [self, b, b])
        }

        fn sub_toward_zero(self, b: Self) -> Self {
            self.script
                .toward_zero("fp.sub", &[self, b], "x86", [self, b, b])
        }

        fn mul_add_toward_zero(self, b: Self, c: Self) -> Self {
            self.script
                .toward_zero("fp.fma", &[self, b, c], "x86", [self, b, c])
        }
    }
}
