//! Moves a branch of the skeleton to the stroke's centre line, and drops the points where that
//! cannot be seen. Where two strokes merge, or one folds on itself, the ink is wider than elsewhere.

use super::chain::{PixelPoint, StrokeLength, across, beside, tangent, turn, unit};
use super::field::{Field, Section};
use super::skeleton::Branch;
use super::statistics::{median, parabola, quantile};

/// A stroke with clean edges may be this much wider than usual. Half of that is then the most that
/// a second stroke can move the centre.
const WIDER_IF_CLEAN: StrokeLength = StrokeLength { widths: 0.05, pixels: 0.25 };
/// A stroke with the most ragged edges may be this much wider than usual. Any wider, it is two.
const WIDER_IF_RAGGED: StrokeLength = StrokeLength { widths: 0.35, pixels: 0.5 };
/// A stroke's usual width is taken over this length to either side, which outlasts a crossing.
const USUAL_REACH: StrokeLength = StrokeLength { widths: 12.0, pixels: 40.0 };
/// A stroke that turns by more radians than this within its own width has no inner edge.
const SHARPEST: f64 = 1.1;
/// Points are about a pixel apart, so a step of more pixels than this is a gap in a line.
pub(super) const GAP: f64 = 2.5;
/// Points to either side that are averaged: enough to level the steps of a staircase.
const SMOOTHING: usize = 4;
/// Points whose chord is under this share of their length turn a corner, which smoothing would cut.
const CORNER: f64 = 0.75;

/// The reliable cross-sections of a branch, in order.
pub(super) fn sections(branch: &Branch, field: &impl Field) -> Vec<Section> {
    let Branch { points, depths, is_closed, .. } = branch;
    let depth = median(depths.iter().copied());
    let reach = depth as usize + 2;
    let measure = |points: &[PixelPoint], index: usize| {
        let normal = across(tangent(points, index, reach, *is_closed));
        field.section(points[index], normal, 2.0 * depths[index].max(depth) + 3.0)
    };
    // The skeleton's own directions are coarse, so the first centres only aim the second sections.
    let centre = |index| measure(points, index).map_or(points[index], |section| section.centre);
    let rough: Vec<PixelPoint> = (0..points.len()).map(centre).collect();
    let is_clear = |index: usize| {
        let at = |offset| beside(&rough, index, offset, *is_closed) - rough[index];
        let is_inner = *is_closed || (2..rough.len().saturating_sub(2)).contains(&index);
        let is_folded =
            is_inner && turn(-at(-(reach as isize)), at(reach as isize)).abs() > SHARPEST;
        let ends = [(index, 0), (rough.len() - 1 - index, rough.len() - 1)];
        let is_in_junction =
            (ends.iter().zip(branch.junctions)).any(|(&(distance, end), junction)| {
                junction.is_some() && distance as f64 <= depths[end]
            });
        !is_folded && !is_in_junction
    };
    let clear = (0..rough.len()).filter(|&index| is_clear(index));
    let mut sections = steady(clear.filter_map(|index| measure(&rough, index)).collect());
    // On the inside of a bend, the sections of a thick stroke crowd together.
    sections.dedup_by(|next, last| (next.centre - last.centre).norm() < 0.5);
    sections
}

pub(super) fn usual_width(sections: &[Section]) -> f64 {
    median(sections.iter().map(|section| section.width))
}

/// The sections about as wide as those around them.
pub(super) fn steady(sections: Vec<Section>) -> Vec<Section> {
    let count = sections.len();
    let around =
        |index: usize, reach: usize| index.saturating_sub(reach)..count.min(index + reach + 1);
    let mean = |part: &[Section]| part.iter().map(|s| s.width).sum::<f64>() / part.len() as f64;
    let widths: Vec<f64> = (0..count).map(|index| mean(&sections[around(index, 2)])).collect();
    let reach = USUAL_REACH.at(usual_width(&sections)) as usize;
    let block = reach / 4;
    let mut is_steady = Vec::with_capacity(count);
    for start in (0..count).step_by(block) {
        let near = || widths[around(start + block / 2, reach)].iter().copied();
        let usual = median(near());
        // Merging only widens, so the narrow side shows how ragged the edges are.
        let ragged = 3.0 * (usual - quantile(near(), 0.16));
        let [least, most] = [WIDER_IF_CLEAN, WIDER_IF_RAGGED].map(|excess| excess.at(usual));
        let excess = ragged.clamp(least, most);
        is_steady.extend((start..count.min(start + block)).map(|index| {
            widths[index] <= usual + excess && (sections[index].width - usual).abs() <= most
        }));
    }
    let kept: Vec<Section> = sections
        .into_iter()
        .zip(is_steady)
        .filter_map(|(s, is_kept)| is_kept.then_some(s))
        .collect();
    // A few points between two gaps have the right width by chance.
    let runs = kept.chunk_by(|a, b| (a.centre - b.centre).norm() <= GAP);
    runs.filter(|run| run.len() as f64 > 2.0 + run[0].width / 3.0).flatten().copied().collect()
}

/// Replaces the last sections, which thinning and the cap have bent, by a straight run to the
/// centre of a round cap or the edge of a square one.
pub(super) fn finish_end(sections: &mut Vec<Section>, field: &impl Field) {
    /// A cap is square if it keeps this share of the width an eighth of a width from its tip. A
    /// round one keeps 0.66.
    const SQUARE: f64 = 0.87;
    /// The cap of a stroke under this many pixels wide has too few to show its shape.
    const LEAST_SQUARE: f64 = 5.0;
    /// A stroke under this many pixels wide is its own skeleton, and a straight run would miss it.
    const THIN: f64 = 1.7;
    let width =
        usual_width(&sections[sections.len().saturating_sub(USUAL_REACH.pixels as usize)..]);
    let (bent, span) = ((width / 2.0) as usize + 1, width as usize + 4);
    let Some(last) =
        sections.len().checked_sub(bent + 1).filter(|&last| last >= span && width > THIN)
    else {
        return;
    };
    let base = sections[last];
    let direction = unit(base.centre - sections[last - span].centre);
    let Some(tip) = field.edge(base.centre, direction, base.level, 3.0 * width + 4.0) else {
        return;
    };
    let cap =
        field.section(base.centre + direction * (tip - width / 8.0), across(direction), width);
    let is_square = width >= LEAST_SQUARE && cap.is_some_and(|cap| cap.width > SQUARE * width);
    let length = if is_square { tip } else { tip - width / 2.0 };
    sections.truncate(last + 1);
    let widest = width * (1.0 + WIDER_IF_RAGGED.widths) + WIDER_IF_RAGGED.pixels;
    let steps = length.round();
    for step in 1..=steps as usize {
        let ahead = base.centre + direction * length * step as f64 / steps;
        match field.section(ahead, across(direction), width + 1.0) {
            Some(section) if section.width > widest => break,
            Some(section) => sections.push(Section { centre: section.centre, ..base }),
            None => break,
        }
    }
}

/// Levels the noise of single pixels, within each stretch between gaps.
pub(super) fn smoothed(points: &[PixelPoint]) -> Vec<PixelPoint> {
    let smooth = |run: &[PixelPoint], index: usize| {
        let start =
            index.saturating_sub(SMOOTHING).min(run.len().saturating_sub(2 * SMOOTHING + 1));
        let near = &run[start..run.len().min(start + 2 * SMOOTHING + 1)];
        let length: f64 = near.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        if (near[near.len() - 1] - near[0]).norm() < CORNER * length {
            return run[index];
        }
        let places = (start..).map(|other| other as f64 - index as f64);
        let fit = parabola(places.zip(near.iter().map(|point| point - run[index])));
        run[index] + fit.map_or(PixelPoint::zeros(), |fit| fit[0])
    };
    let runs = points.chunk_by(|a, b| (a - b).norm() <= GAP);
    runs.flat_map(|run| (0..run.len()).map(move |index| smooth(run, index))).collect()
}
