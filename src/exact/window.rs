//! The range of bits that some levels of extraction cover. `docs/exact.md` has the argument.

use super::terms::Terms;

/// Each running sum takes up to 2^HEADROOM terms.
pub(super) const HEADROOM: i32 = 7;
/// The distance between two levels, in bits.
const STEP: i32 = 52 - HEADROOM;
/// A product's error lies so many bits below the product.
const ERROR_SHIFT: i32 = 53;
pub(super) const MAX_LEVELS: usize = 6;

/// Bounds on the binary exponents of some nonzero terms.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) low: i32,
    pub(super) high: i32,
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    /// Terms are below 2^top.
    top: i32,
    pub(super) levels: usize,
}

impl Window {
    /// It holds nothing, so a pass with it only finds the span.
    pub(super) const NONE: Window = Window { top: 0, levels: 0 };

    /// The window with the fewest levels that holds `span`, if there is one.
    #[inline(always)]
    pub(super) fn around<S: Terms>(span: Span) -> Option<Window> {
        let bits = span.high - span.low + S::PRECISION + 1;
        let levels = (bits + STEP - 1) / STEP;
        // The next block is tried with the same window, and its smallest term varies the most.
        let margin = (levels * STEP - bits) / 3;
        let window = Window::below::<S>(span.high + 1 + margin, MAX_LEVELS.min(levels as usize));
        window.holds::<S>(span).then_some(window)
    }

    /// The nearest window in which nothing overflows and nothing is subnormal.
    #[inline(always)]
    pub(super) fn below<S: Terms>(top: i32, levels: usize) -> Window {
        let depth = -Window { top: 0, levels }.unit(S::PARTS - 1, levels - 1);
        Window {
            top: top.clamp(depth - 1022, 1021 - HEADROOM),
            levels,
        }
    }

    /// The exponents of the terms that it holds.
    #[inline(always)]
    pub(super) fn span<S: Terms>(self) -> Span {
        let last_unit = self.top + 1 - self.levels as i32 * STEP;
        Span {
            low: last_unit + S::PRECISION - 1,
            high: self.top - 1,
        }
    }

    #[inline(always)]
    pub(super) fn holds<S: Terms>(self, span: Span) -> bool {
        let Span { low, high } = self.span::<S>();
        low <= span.low && span.high <= high
    }

    /// The exponent of the last place of a running sum.
    #[inline(always)]
    pub(super) fn unit(self, part: usize, level: usize) -> i32 {
        self.top - part as i32 * ERROR_SHIFT + HEADROOM + 1 - 52 - level as i32 * STEP
    }

    /// The bits of 1.5·σ, where a running sum starts. σ has 2^unit as its last place.
    #[inline(always)]
    pub(super) fn start(self, part: usize, level: usize) -> u64 {
        ((self.unit(part, level) + 52 + 1023) as u64) << 52 | 1 << 51
    }
}
