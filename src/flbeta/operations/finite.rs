//! The six rounded operations on finite nonzero numbers.
//!
//! Each forms enough of the exact result for [`Arithmetic::round_in`]. It is compiled for each
//! [`Word`], and once more for base 2. An arithmetic picks its versions when it is made.

use core::hint::select_unpredictable;

use crate::flbeta::integers::lost::Lost;
use crate::flbeta::integers::radix::{AnyBase, Base, Two};
use crate::flbeta::integers::root::Root;
use crate::flbeta::integers::u256::U256;
use crate::flbeta::integers::word::{Wide, Width, Word};
use crate::flbeta::{Arithmetic, Flbeta, Format};

type Binary = for<'a> fn(&Flbeta<'a>, &Flbeta<'_>) -> Flbeta<'a>;

#[derive(Clone, Copy)]
pub(in crate::flbeta) struct Routines {
    pub(in crate::flbeta) sum: Binary,
    pub(in crate::flbeta) product: Binary,
    pub(in crate::flbeta) quotient: Binary,
    pub(in crate::flbeta) root: for<'a> fn(&Flbeta<'a>) -> Flbeta<'a>,
    pub(in crate::flbeta) fused: for<'a> fn(&Flbeta<'a>, &Flbeta<'_>, &Flbeta<'_>) -> Flbeta<'a>,
}

impl Routines {
    pub(in crate::flbeta) const fn of(format: Format) -> Routines {
        match format.base() {
            2 => Routines::in_base::<Two>(format),
            _ => Routines::in_base::<AnyBase>(format),
        }
    }

    const fn in_base<B: Base>(format: Format) -> Routines {
        let (base, p) = (format.base(), format.precision());
        // 2p digits always fit 256 bits.
        let (product, quotient, root): (Binary, Binary, for<'a> fn(&Flbeta<'a>) -> Flbeta<'a>) =
            match Width::of(base, 2 * p) {
                Width::U64 => (product::<u64, B>, quotient::<u64, B>, root::<u128, B>),
                Width::U128 => (product::<u128, B>, quotient::<u128, B>, root::<u128, B>),
                Width::U256 | Width::Wide => {
                    (product::<U256, B>, quotient::<U256, B>, root::<U256, B>)
                }
            };
        Routines {
            product,
            quotient,
            root,
            sum: match Width::of(base, p + B::GUARD_DIGITS + 1) {
                Width::U64 => sum::<u64, B>,
                Width::U128 => sum::<u128, B>,
                Width::U256 | Width::Wide => sum::<U256, B>,
            },
            fused: match Width::of(base, 2 * p + 2) {
                Width::U64 => fused::<u64, B>,
                Width::U128 => fused::<u128, B>,
                Width::U256 => fused::<U256, B>,
                Width::Wide => fused::<Wide, B>,
            },
        }
    }
}

fn sum<'a, W: Word, B: Base>(a: &Flbeta<'a>, b: &Flbeta<'_>) -> Flbeta<'a> {
    let (high, low) = select_unpredictable(a.e >= b.e, (a, b), (b, a));
    let (high, low) = (Term::<W>::of(high), Term::<W>::of(low));
    // If more than a guard digit is cut from `low`, at most one digit cancels.
    let guard = (high.e - low.e).min(B::GUARD_DIGITS.into()) as u32;
    round_sum::<W, B>(a.fl, high.shifted::<B>(a.fl, guard), low)
}

fn product<'a, W: Word, B: Base>(a: &Flbeta<'a>, b: &Flbeta<'_>) -> Flbeta<'a> {
    let Term { negative, m, e } = Term::<W>::factor(a).times(Term::factor(b));
    a.fl.round_in::<W, B>(negative, m, Lost::ZERO, e)
}

fn fused<'a, W: Word, B: Base>(a: &Flbeta<'a>, b: &Flbeta<'_>, c: &Flbeta<'_>) -> Flbeta<'a> {
    let (fl, p) = (a.fl, a.fl.format().precision());
    let product = Term::<W>::normalized::<B>(a).times(Term::normalized::<B>(b));
    let addend = Term::<W>::normalized::<B>(c);
    // The higher term gets 2p or 2p + 1 digits. So the lower is cut only if p digits remain.
    let (by_product, by_addend) = (product.e - 1, addend.e - i64::from(p + 1));
    let e = by_product.max(by_addend);
    let product = product.shifted::<B>(fl, u32::from(product.e > e));
    let addend = addend.shifted::<B>(fl, (addend.e - e).max(0) as u32);
    let (high, low) = select_unpredictable(
        by_product >= by_addend,
        (&product, &addend),
        (&addend, &product),
    );
    round_sum::<W, B>(fl, *high, *low)
}

fn quotient<'a, W: Word, B: Base>(a: &Flbeta<'a>, b: &Flbeta<'_>) -> Flbeta<'a> {
    let fl = a.fl;
    let (a, b) = (Term::<W>::normalized::<B>(a), Term::<W>::normalized::<B>(b));
    // This leaves exactly p digits in the quotient.
    let a = a.shifted::<B>(fl, fl.format().precision() - u32::from(a.m >= b.m));
    let quotient = a.m / b.m;
    let remainder =
        a.m.low()
            .wrapping_sub(quotient.low().wrapping_mul(b.m.low()));
    let lost = Lost::ZERO.after_division(remainder, b.m.low());
    fl.round_in::<W, B>(a.negative != b.negative, quotient, lost, a.e - b.e)
}

fn root<'a, W: Root, B: Base>(x: &Flbeta<'a>) -> Flbeta<'a> {
    let (fl, x) = (x.fl, Term::<W>::normalized::<B>(x));
    // An even exponent and 2p − 1 or 2p digits, whose root has p.
    let p = fl.format().precision();
    let x = x.shifted::<B>(fl, p - ((x.e - i64::from(p)) & 1) as u32);
    let (root, excess) = x.m.root_and_excess();
    // (root + ½)² = root² + root + ¼ is no integer, so there are no ties.
    fl.round_in::<W, B>(
        false,
        root,
        Lost::new(excess > root, excess != W::ZERO),
        x.e >> 1,
    )
}

/// Rounds a sum at the exponent of `high`. If that cuts `low`, p digits must remain.
#[inline(always)]
fn round_sum<W: Word, B: Base>(fl: &Arithmetic, high: Term<W>, low: Term<W>) -> Flbeta<'_> {
    let (aligned, lost) = B::shift_right(&fl.radix, low.m, Lost::ZERO, (high.e - low.e) as u64);
    let opposed = high.negative != low.negative;
    // As one comparison, since the compiler would branch on the sign first.
    if high.m <= aligned.or_zero(opposed) {
        return reversed_difference(fl, aligned - high.m, low.negative, high.e);
    }
    // Signs are often random, so nothing branches on them.
    let m = high.m.plus_or_minus(opposed, aligned, lost != Lost::ZERO);
    let lost = select_unpredictable(opposed, lost.complement(), lost);
    fl.round_in::<W, B>(high.negative, m, lost, high.e)
}

/// The exact difference where `low` is no smaller than `high`.
#[inline(never)]
fn reversed_difference<W: Word>(fl: &Arithmetic, m: W, negative: bool, e: i64) -> Flbeta<'_> {
    if m == W::ZERO {
        fl.cancelled()
    } else {
        fl.round(negative, m, Lost::ZERO, e)
    }
}

/// ±m·β^e with m > 0, exact and unbounded.
#[derive(Clone, Copy)]
struct Term<W> {
    negative: bool,
    m: W,
    e: i64,
}

impl<W: Word> Term<W> {
    #[inline(always)]
    fn of(x: &Flbeta<'_>) -> Term<W> {
        Term {
            negative: x.negative,
            m: W::new(x.m),
            e: x.e.into(),
        }
    }

    /// For a word that holds its square.
    #[inline(always)]
    fn factor(x: &Flbeta<'_>) -> Term<W> {
        Term {
            m: W::factor(x.m),
            ..Term::of(x)
        }
    }

    /// A factor with all p digits, even if it is subnormal.
    #[inline(always)]
    fn normalized<B: Base>(x: &Flbeta<'_>) -> Term<W> {
        let (fl, mut term) = (x.fl, Term::<u128>::of(x));
        if term.m < fl.min_normal_significand {
            term = term.shifted::<B>(fl, fl.format().precision() - B::digits(&fl.radix, term.m));
        }
        Term {
            m: W::factor(term.m),
            negative: term.negative,
            e: term.e,
        }
    }

    #[inline(always)]
    fn times(self, other: Term<W>) -> Term<W> {
        Term {
            negative: self.negative != other.negative,
            m: self.m * other.m,
            e: self.e + other.e,
        }
    }

    /// The same value with `k` more digits.
    #[inline(always)]
    fn shifted<B: Base>(self, fl: &Arithmetic, k: u32) -> Term<W> {
        Term {
            m: B::shift_left(&fl.radix, self.m, k),
            e: self.e - i64::from(k),
            ..self
        }
    }
}
