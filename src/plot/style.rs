//! Colours, pens and symbols. The colours are Okabe and Ito's, which colour-blind readers can tell
//! apart, and what they distinguish also differs in width or shape, for print in grey.

use plotters::style::RGBAColor;

pub(super) type Color = RGBAColor;

pub(super) const BLACK: Color = RGBAColor(26, 26, 26, 1.0);
pub(super) const GREY: Color = RGBAColor(95, 95, 95, 1.0);
pub(super) const SILVER: Color = RGBAColor(165, 165, 165, 1.0);
pub(super) const MIST: Color = RGBAColor(231, 231, 231, 1.0);
pub(super) const WHITE: Color = RGBAColor(255, 255, 255, 1.0);
pub(super) const BLUE: Color = RGBAColor(0, 114, 178, 1.0);
pub(super) const SKY: Color = RGBAColor(86, 180, 233, 1.0);
const PALE_SKY: Color = RGBAColor(145, 206, 241, 1.0);
pub(super) const VERMILION: Color = RGBAColor(213, 94, 0, 1.0);
pub(super) const ORANGE: Color = RGBAColor(230, 159, 0, 1.0);
pub(super) const GREEN: Color = RGBAColor(0, 158, 115, 1.0);

/// The first of two curves is broad and pale, so that the second shows on top of it.
pub(super) const CURVE_PENS: [Pen; 2] = [Pen::solid(PALE_SKY, 4.4), Pen::solid(VERMILION, 1.4)];
pub(super) const GRID: Pen = Pen::solid(MIST, 0.7);
pub(super) const FRAME: Pen = Pen::solid(GREY, 0.8);
pub(super) const OUTLIER: Symbol = Symbol::Cross(BLACK);
pub(super) const UNMATCHED: Color = RGBAColor(204, 121, 167, 1.0);
pub(super) const WORST: Symbol = Symbol::Ring(BLACK, 6.0);

pub(super) const fn faded(color: Color, opacity: f64) -> Color {
    RGBAColor(color.0, color.1, color.2, opacity)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub color: Color,
    pub width: f64,
    /// The length of a dash and of the gap after it.
    pub dash: Option<[f64; 2]>,
}

impl Pen {
    pub const fn solid(color: Color, width: f64) -> Self {
        Self { color, width, dash: None }
    }

    pub const fn dashed(color: Color, width: f64) -> Self {
        Self { color, width, dash: Some([5.0, 4.0]) }
    }
}

/// What marks a point in a plot, or stands for a series in its legend.
#[derive(Clone, Copy, Debug)]
pub(super) enum Symbol {
    Stroke(Pen),
    Comb(Pen),
    Arrow(Color),
    Patch(Color),
    Dot(Color, f64),
    Ring(Color, f64),
    Square(Color),
    Cross(Color),
    /// A value above the top of its axis.
    Above(Color),
}

/// Dots shrink as they crowd.
pub(super) fn measured_dot(count: usize) -> Symbol {
    let radius = (26.0 / (count as f64).sqrt()).clamp(0.8, 2.2);
    Symbol::Dot(BLUE, radius)
}
