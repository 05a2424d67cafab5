//! Residuals between the projection and the image, eight at a time, as linear functions of a step.

use crate::camera::view::View;
use crate::lanes::{Block, Lanes, vectorized};
use crate::optimize::loss::Loss;
use crate::optimize::minimax::Table;
use crate::optimize::quadratic::{Quadratic, Rows, Step, Sums};
use macro_rules_attribute::apply;

/// A foot whose offset runs along the curve by more than this sine is held by an end or a corner.
const PINNED: f64 = 0.2;
/// A point further out than this many image radii is near a pole, and counts as this far.
const FARTHEST: f64 = 10.0;

/// Offsets from the image to the projection, split across and along the curve that holds the feet.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Residuals {
    /// The projected points, with their third coordinate.
    pub shadow: Block,
    /// The direction of `across`, as long as the residual's weight.
    pub normal: [Lanes; 2],
    pub across: Lanes,
    /// The weight of `along` beside `across`. It is zero where the foot is free to slide.
    pub pinned: Lanes,
    pub along: Lanes,
}

impl Residuals {
    /// `offset` runs from the image to `shadow`. `tangent` may have any length.
    #[inline(always)]
    pub fn new(shadow: Block, offset: [Lanes; 2], tangent: [Lanes; 2]) -> Self {
        Self::split(shadow, offset, tangent, PINNED * PINNED)
    }

    /// Offsets between points that are known to correspond, so that both components count.
    #[inline(always)]
    pub fn between(shadow: Block, image: [Lanes; 2], tangent: [Lanes; 2]) -> Self {
        Self::split(shadow, [shadow[0] - image[0], shadow[1] - image[1]], tangent, -1.0)
    }

    /// The component along the tangent counts where its share of the square passes `least_share`.
    #[inline(always)]
    fn split(shadow: Block, offset: [Lanes; 2], tangent: [Lanes; 2], least_share: f64) -> Self {
        let (zero, one) = (Lanes::default(), Lanes::splat(1.0));
        let speed = (tangent[0] * tangent[0] + tangent[1] * tangent[1]).sqrt();
        let inverse = one / speed;
        // A cusp has no tangent, so any direction serves.
        let x = zero.if_below(speed, tangent[0] * inverse, one);
        let y = zero.if_below(speed, tangent[1] * inverse, zero);
        let (across, along) = (x * offset[1] - y * offset[0], x * offset[0] + y * offset[1]);
        let square = across * across + along * along;
        let pinned = (square * least_share).if_below(along * along, one, zero);
        let pinned = zero.if_below(speed, pinned, one);
        let farthest = Lanes::splat(FARTHEST * FARTHEST);
        let near = |value: Lanes| square.if_below(farthest, value, zero);
        Self {
            shadow: [near(shadow[0]), near(shadow[1]), near(shadow[2])],
            normal: [near(zero - y), near(x)],
            across: square.if_below(farthest, across, Lanes::splat(FARTHEST)),
            pinned: near(pinned),
            along: near(along * pinned),
        }
    }

    /// These residuals times `factor`. A factor of zero leaves one out.
    #[inline(always)]
    pub fn scaled(self, factor: Lanes) -> Self {
        let normal = [self.normal[0] * factor, self.normal[1] * factor];
        Self { normal, across: self.across * factor, along: self.along * factor, ..self }
    }

    /// These residuals with only their components along the curve times `factor`.
    #[inline(always)]
    pub fn scaled_along(self, factor: f64) -> Self {
        Self { pinned: self.pinned * factor, along: self.along * factor, ..self }
    }

    #[inline(always)]
    pub fn squares(&self) -> Lanes {
        self.across * self.across + self.along * self.along
    }

    #[inline(always)]
    fn rows(&self, view: &View) -> Rows {
        Rows { value: self.across, slopes: view.slopes(&self.shadow, &self.normal) }
    }

    #[inline(always)]
    fn rows_along(&self, view: &View) -> Rows {
        let tangent = [self.normal[1] * self.pinned, self.normal[0] * self.pinned * -1.0];
        Rows { value: self.along, slopes: view.slopes(&self.shadow, &tangent) }
    }

    #[inline(always)]
    fn is_any_pinned(&self) -> bool {
        Lanes::default().any_below(self.pinned)
    }
}

/// The sum of the losses, and the least-squares problem in the leading `unknowns` of the view that
/// shares its gradient.
#[apply(vectorized!)]
pub(crate) fn linearize(
    blocks: &[Residuals],
    view: &View,
    unknowns: usize,
    loss: Loss,
) -> (f64, Quadratic) {
    let (mut cost, mut sums) = (Lanes::default(), Sums::new(unknowns));
    for block in blocks {
        let (losses, weights) = loss.of(block.squares());
        cost = cost + losses;
        sums.add(&block.rows(view), weights);
        if block.is_any_pinned() {
            sums.add(&block.rows_along(view), weights);
        }
    }
    (cost.sum(), sums.total())
}

/// Adds residuals to a minimax table. They belong to `view`, which is the step `taken` away from
/// the table's own.
#[apply(vectorized!)]
pub(crate) fn tabulate(table: &mut Table, blocks: &[Residuals], view: &View, taken: &Step) {
    for block in blocks {
        match block.is_any_pinned() {
            true => table.push(&block.rows(view), Some(&block.rows_along(view)), taken),
            false => table.push(&block.rows(view), None, taken),
        }
    }
}
