//! The verdict on one exact eye: the projection and the image, compared as sets of real points.

use super::carrier::{RationalFunction, map_degree};
use super::cover::{Uncovered, ValueRange};
use super::psi;
use super::scene::{ExactScene, Span, moving_spans};
use super::text;
use super::vector::{Moving, Vector};
use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::RealPoly;
use crate::problem::Match;
use crate::report::Verdict;
use std::collections::BTreeMap;

const BEHIND: &str = "part of the space curve is behind the camera";
const LEAVES_IMAGE: &str = "from this eye, part of the projection is not exactly on the image";
const FALLS_SHORT: &str = "from this eye, part of the image is not exactly on the projection";
const MAY_FOLD: &str = "psi has even degree, so real points may reach only a part of the image";

/// For a span of the space curve and one of the image, by their indices: the ψ that carries the
/// first onto the carrier of the second, or `None` if it is proved that there is none.
pub(super) type Pairings = BTreeMap<[usize; 2], Option<RationalFunction>>;

/// The projection of a span of the space curve.
struct Shadow {
    index: usize,
    span: Span,
    /// Positive in front of the camera. Absent when nothing is hidden.
    depth: Option<RealPoly>,
}

struct SpanComparison<'a> {
    scene: &'a ExactScene,
    shadows: &'a [Shadow],
    pairings: Pairings,
    budget: &'a Budget,
}

/// The verdict on the eye (α, 1), given what is already known of its ψ.
pub(super) fn judge(
    scene: &ExactScene,
    alpha: &Vector,
    pairings: Pairings,
    budget: &Budget,
) -> Decided<Verdict> {
    let projected = scene.space.iter().map(|span| span.seen_from(alpha, budget));
    let shadows = moving_spans(projected.collect::<Decided<_>>()?)?
        .into_iter()
        .map(|(index, span)| Ok(Shadow { index, depth: hiding_depth(scene, &span, budget)?, span }))
        .collect::<Decided<Vec<_>>>()?;

    let mut comparison = SpanComparison { scene, shadows: &shadows, pairings, budget };
    if let Some(fault) = comparison.fault()? {
        return Ok(text::refuted(fault));
    }

    let eye = scene.plane.eye(alpha, budget)?;
    let maps = comparison.common_psi();
    let mut verdict = text::verified(&eye, &scene.plane.equation);
    let in_psi = maps.iter().flat_map(|(psi, _)| *psi).flat_map(RealPoly::coefficients);
    verdict.algebraic = text::definition(eye.iter().chain(in_psi));
    verdict.psi = maps.map(|(psi, _)| text::map(psi, "t"));
    verdict.reason = match maps {
        None => Some("psi differs from span to span".into()),
        Some((_, from_image)) if map_degree(from_image) > 1 => {
            let parameter = text::map(from_image, "s");
            Some(format!("the image's parameter is improper, so psi gives {parameter}, not s"))
        }
        Some((psi, _)) => {
            (scene.is_algebraic() && map_degree(psi).is_multiple_of(2)).then(|| MAY_FOLD.into())
        }
    };
    Ok(verdict)
}

/// A polynomial with the sign of the depth along a projected span, if it is negative anywhere.
fn hiding_depth(scene: &ExactScene, span: &Span, budget: &Budget) -> Decided<Option<RealPoly>> {
    let Some(forward) = &scene.forward else { return Ok(None) };
    // A camera's plane is w = 0, so the span's U is w (X − eye) and its h is w.
    let depth = span.flat.dot(&Moving::fixed(forward), budget)?.times(&span.height, budget)?;
    let points = depth.separators(&span.domain, budget)?;
    Ok(points.iter().any(|t| depth.at(t).sign().is_lt()).then_some(depth))
}

impl SpanComparison<'_> {
    /// Why the projection does not match the image, if it does not.
    fn fault(&mut self) -> Decided<Option<&'static str>> {
        let shows_all = self.scene.matching != Match::ImageInProjection;
        let shows_more = self.scene.matching == Match::ProjectionInImage;
        let shadows = self.shadows;
        Ok(match shadows {
            [] => Some(FALLS_SHORT),
            all if shows_all && all.iter().any(|shadow| shadow.depth.is_some()) => Some(BEHIND),
            [only] if self.scene.is_algebraic() => {
                self.range_of(only, 0)?.is_none().then_some(LEAVES_IMAGE)
            }
            _ if shows_all && !self.projection_is_on_image()? => Some(LEAVES_IMAGE),
            _ => (!shows_more && !self.image_is_on_projection()?).then_some(FALLS_SHORT),
        })
    }

    fn projection_is_on_image(&mut self) -> Decided<bool> {
        let mut near = 0;
        for shadow in self.shadows {
            match self.covering_image_span(shadow, near)? {
                Some(last) => near = last,
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    fn image_is_on_projection(&mut self) -> Decided<bool> {
        let mut near = 0;
        for image_index in 0..self.scene.image.len() {
            match self.covering_shadow(image_index, near)? {
                Some(last) => near = last,
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// If the image covers this shadow, the index of the last of its spans that was needed.
    fn covering_image_span(&mut self, shadow: &Shadow, near: usize) -> Decided<Option<usize>> {
        let image = &self.scene.image;
        for first in outward(near, image.len()) {
            let Some(range) = self.range_of(shadow, first)? else { continue };
            let (carrier, mut uncovered) = (&image[first].1, Uncovered::all_of(range));
            for index in outward(first, image.len()) {
                let span = &image[index].0;
                let map = match index == first {
                    true => Some(carrier.from_image.clone()),
                    false => psi::onto(span, carrier, self.budget)?,
                };
                if let Some(map) = map
                    && uncovered.take(in_full_view(span, map), self.budget)?
                {
                    return Ok(Some(index));
                }
            }
            break;
        }
        Ok(None)
    }

    /// If the shadows cover this span of the image, the position of the last that was needed.
    fn covering_shadow(&mut self, image_index: usize, near: usize) -> Decided<Option<usize>> {
        let (span, carrier) = &self.scene.image[image_index];
        let mut uncovered = Uncovered::all_of(in_full_view(span, carrier.from_image.clone()));
        for position in outward(near, self.shadows.len()) {
            if let Some(range) = self.range_of(&self.shadows[position], image_index)?
                && uncovered.take(range, self.budget)?
            {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// The parameters that a shadow takes on the carrier of a span of the image, if it lies on
    /// that.
    fn range_of(&mut self, shadow: &Shadow, image_index: usize) -> Decided<Option<ValueRange>> {
        let pair = [shadow.index, image_index];
        if !self.pairings.contains_key(&pair) {
            let psi = psi::onto(&shadow.span, &self.scene.image[image_index].1, self.budget)?;
            self.pairings.insert(pair, psi);
        }
        let range =
            |map| ValueRange { depth: shadow.depth.clone(), ..in_full_view(&shadow.span, map) };
        Ok(self.pairings[&pair].clone().map(range))
    }

    /// The ψ of every pair of spans, and the image's own map, if all pairs agree on them.
    fn common_psi(&self) -> Option<(&RationalFunction, &RationalFunction)> {
        let mut maps = self.pairings.iter().filter_map(|([_, image_index], psi)| {
            Some((psi.as_ref()?, &self.scene.image[*image_index].1.from_image))
        });
        let same = |a: &RationalFunction, b: &RationalFunction| {
            a.iter().zip(b).all(|(a, b)| (a - b).is_zero())
        };
        let first = maps.next()?;
        maps.all(|other| same(first.0, other.0) && same(first.1, other.1)).then_some(first)
    }
}

fn in_full_view(span: &Span, map: RationalFunction) -> ValueRange {
    ValueRange { map, domain: span.domain.clone(), depth: None }
}

/// Every index below `count`, nearest to `start` first: a span's match is next to the last one's.
fn outward(start: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |step| match step % 2 {
        0 => (start + count - step / 2) % count,
        _ => (start + step.div_ceil(2)) % count,
    })
}
