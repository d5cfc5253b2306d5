//! Terms of SMT-LIB.

use core::cell::RefCell;
use core::fmt;
use std::format;
use std::string::String;
use std::vec::Vec;

/// The lines of a query, after `model.smt2`.
#[derive(Default)]
pub(super) struct Script {
    lines: RefCell<Vec<String>>,
    /// The operands and results of all that multiplies, adds or subtracts floats.
    in_arithmetic: RefCell<Vec<Term>>,
    inputs: RefCell<Vec<Term>>,
}

/// One lane, or one truth value. It is named after the line that defines it.
#[derive(Clone, Copy)]
pub(super) struct Term {
    line: usize,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "t{}", self.line)
    }
}

impl Script {
    fn push(&self, text: impl FnOnce(Term) -> String) -> Term {
        let line = self.lines.borrow().len();
        let term = Term { line };
        self.lines.borrow_mut().push(text(term));
        term
    }

    /// Any bit pattern.
    fn unknown(&self) -> Term {
        self.push(|name| format!("(declare-const {name} Lane)"))
    }

    /// Any bit pattern that the step is given.
    pub(super) fn input(&self) -> Term {
        let term = self.unknown();
        self.inputs.borrow_mut().push(term);
        term
    }

    #[cfg(x86_kernels)]
    pub(super) fn inputs_until(&self, term: Term) -> Vec<Term> {
        self.inputs
            .borrow()
            .iter()
            .copied()
            .filter(|input| input.line <= term.line)
            .collect()
    }

    pub(super) fn lane(&self, expression: String) -> Term {
        self.push(|name| format!("(define-fun {name} () Lane {expression})"))
    }

    pub(super) fn constant(&self, bits: u64) -> Term {
        self.lane(format!("#x{bits:016x}"))
    }

    pub(super) fn assume(&self, condition: String) {
        self.push(|_| format!("(assert {condition})"));
    }

    /// `product`, `fp.add`, `fp.sub` or `fp.fma` toward zero. `rule` picks among the NaNs in `by_priority`.
    pub(super) fn toward_zero(
        &self,
        operation: &str,
        operands: &[Term],
        rule: &str,
        by_priority: [Term; 3],
    ) -> Term {
        let floats: String = operands.iter().map(|x| format!(" (float {x})")).collect();
        let result = self.unknown();
        self.assume(format!("(= (float {result}) ({operation} RTZ{floats}))"));
        self.in_arithmetic
            .borrow_mut()
            .extend(operands.iter().chain([&result]));
        let [a, b, c] = by_priority;
        self.lane(format!("({rule} {a} {b} {c} {result})"))
    }

    /// The condition that arithmetic up to `term` sees or makes a subnormal.
    #[cfg(x86_kernels)]
    pub(super) fn meets_a_subnormal_until(&self, term: Term) -> String {
        let terms = self.in_arithmetic.borrow();
        let earlier = terms.iter().filter(|other| other.line <= term.line);
        let cases: String = earlier
            .map(|x| format!(" (fp.isSubnormal (float {x}))"))
            .collect();
        format!("(or false{cases})")
    }

    /// The lines up to that of `term`. A later assumption says nothing about it.
    pub(super) fn text_until(&self, term: Term) -> String {
        self.lines.borrow()[..=term.line].join("\n")
    }
}
