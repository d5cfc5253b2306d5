//! The range of bits that some levels of extraction cover. `docs/exact.md` has the argument.

/// Each running sum takes up to 2^HEADROOM terms.
pub(super) const HEADROOM: i32 = 7;
/// The distance between two levels, in bits.
const STEP: i32 = 52 - HEADROOM;
/// A product's error lies so many bits below the product.
const ERROR_SHIFT: i32 = 53;
pub(super) const MAX_LEVELS: usize = 6;

/// Bounds on the binary exponents of some nonzero terms.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub(super) low: i32,
    pub(super) high: i32,
}

impl Span {
    /// That of no terms.
    pub(super) const OF_ZEROS: Span = Span { low: 1, high: 0 };
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    /// A term has so many parts, and each has at most `precision` bits.
    pub(super) parts: usize,
    precision: i32,
    /// Terms are below 2^top.
    top: i32,
    pub(super) levels: usize,
}

impl Window {
    /// It holds nothing, so a pass with it only finds the span.
    #[inline]
    pub(super) fn empty(parts: usize, precision: i32) -> Window {
        Window {
            parts,
            precision,
            top: 0,
            levels: 0,
        }
    }

    /// The window for such terms with the fewest levels that holds `span`, if there is one.
    #[inline]
    pub(super) fn around(self, span: Span) -> Option<Window> {
        let levels = self.levels_for(span);
        // The next block is tried with the same window, and its smallest term varies the most.
        let margin = (levels as i32 * STEP - self.bits_of(span)) / 3;
        let window = self.below(span.high + 1 + margin, MAX_LEVELS.min(levels));
        window.holds(span).then_some(window)
    }

    #[inline]
    pub(super) fn levels_for(self, span: Span) -> usize {
        (self.bits_of(span) as usize).div_ceil(STEP as usize)
    }

    #[inline]
    fn bits_of(self, span: Span) -> i32 {
        span.high - span.low + self.precision + 1
    }

    /// The nearest window for such terms in which nothing overflows and nothing is subnormal.
    #[inline]
    pub(super) fn below(self, top: i32, levels: usize) -> Window {
        let depth = self.top - self.unit(self.parts - 1, levels - 1);
        Window {
            top: top.clamp(depth - 1022, 1021 - HEADROOM),
            levels,
            ..self
        }
    }

    /// The exponents of the terms that it holds.
    #[inline]
    pub(super) fn span(self) -> Span {
        let last_unit = self.top + 1 - self.levels as i32 * STEP;
        Span {
            low: last_unit + self.precision - 1,
            high: self.top - 1,
        }
    }

    #[inline]
    pub(super) fn holds(self, span: Span) -> bool {
        let Span { low, high } = self.span();
        low <= span.low && span.high <= high
    }

    /// The exponent of the last place of a running sum.
    #[inline]
    pub(super) fn unit(self, part: usize, level: usize) -> i32 {
        self.top - part as i32 * ERROR_SHIFT + HEADROOM + 1 - 52 - level as i32 * STEP
    }

    /// The bits of 1.5·σ, where a running sum starts. σ has 2^unit as its last place.
    #[inline]
    pub(super) fn start(self, part: usize, level: usize) -> u64 {
        ((self.unit(part, level) + 52 + 1023) as u64) << 52 | 1 << 51
    }
}
