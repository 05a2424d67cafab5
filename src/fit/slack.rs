//! The stretches of a fitted curve that no point supports: gaps, the tips of corners, ends hidden
//! by outliers, and the step that closes a loop.

use super::smoother::Smoother;
use super::survey::Survey;
use crate::definition::Points;

/// How far the curve may be off in the middle of a gap, as a share of the gap's length.
const GAP_SLACK: f64 = 0.5;
/// How far the true end may be from a guessed one, in lengths of the guess.
const END_SLACK: f64 = 1.5;
/// How far it may be if a dropped point lies that far out.
const LONGEST_DASH: f64 = 4.0;
/// With more than this share of outliers, the end points themselves are in doubt.
const DIRTY_SHARE: f64 = 0.015;

/// The nodes (position on the path, length) of the slack, in the track's direction.
pub(super) fn nodes<const N: usize>(
    list: &Points,
    survey: &Survey,
    smoother: &Smoother<N>,
    outliers: usize,
) -> Vec<(f64, f64)> {
    let (track, parameters) = (&survey.track, &smoother.parameters);
    let (frame, points, last) = (&track.frame, &track.points, track.points.len() - 1);
    let overhang = survey.overhang();
    let added = overhang.map(|length| f64::from(u8::from(length > 0.0)));
    let position = |t: f64| added[0] + smoother.position(t);
    let mut nodes = Vec::new();
    for &gap in &survey.gaps {
        let (start, end) = (parameters[gap], parameters[gap + 1]);
        let height = GAP_SLACK * (points[(gap + 1) % points.len()] - points[gap]).norm();
        let tent = [(start, 0.0), (start.midpoint(end), height), (end, 0.0)];
        nodes.extend(tent.map(|(t, length)| (position(t), length * frame.scale)));
    }
    // A corner's tip is where its two sides would meet, and a tight round turn stops short of that.
    for corner in survey.corners.iter().filter(|corner| corner.point > 0) {
        let (start, end) = (parameters[corner.point - 1], parameters[corner.point]);
        let at = end - corner.lead * (end - start);
        let [before, after] =
            [1, 0].map(|back| (smoother.point_at(at) - points[corner.point - back]).norm());
        let tent = [(start, 0.0), (at, before.min(after)), (end, 0.0)];
        nodes.extend(tent.map(|(t, length)| (position(t), length * frame.scale)));
    }
    // Among many outliers, one at an end may have landed in line and been taken for the end.
    let is_dirty = !survey.closed && outliers as f64 > DIRTY_SHARE * frame.count as f64;
    let pieces = smoother.span_count() as f64 + added[0] + added[1];
    for (end, (tip, inner)) in [(0, 1), (last, last - 1)].into_iter().enumerate() {
        let last_step = survey.end_steps[end].max((points[tip] - points[inner]).norm());
        let (firm, unsure) =
            if is_dirty { (inner, overhang[end] + last_step) } else { (tip, overhang[end]) };
        if unsure > 0.0 {
            // The outermost point may be no outlier after all, but the end of a sudden dash.
            let outermost = frame.local(list.points[frame.index(end * (frame.count - 1))]);
            let dash = (outermost - points[tip]).norm().min(LONGEST_DASH * overhang[end]);
            let length = (END_SLACK * unsure).max(dash) * frame.scale;
            nodes.extend([(position(parameters[firm]), 0.0), (end as f64 * pieces, length)]);
        }
    }
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    nodes
}

/// The nodes of the slack on the closing step, if only the look of the list says that it is a loop.
pub(super) fn seam<const N: usize>(
    list: &Points,
    survey: &Survey,
    smoother: &Smoother<N>,
) -> Vec<(f64, f64)> {
    let (parameters, last) = (&smoother.parameters, survey.track.points.len() - 1);
    let is_vouched_for = list.closed.is_some() || list.points.first() == list.points.last();
    if !survey.closed || is_vouched_for || survey.gaps.contains(&last) {
        return Vec::new();
    }
    let (start, end) = (parameters[last], parameters[last + 1]);
    let chord = (survey.track.points[0] - survey.track.points[last]).norm();
    let height = GAP_SLACK * chord.max(survey.steps[last]) * survey.track.frame.scale;
    let tent = if smoother.corner_at(0).is_some() {
        // The path starts and ends at the corner's tip, in the middle of the step.
        vec![(smoother.breakpoints[0], height), (parameters[0], 0.0), (start, 0.0), (end, height)]
    } else {
        vec![(start, 0.0), (start.midpoint(end), height), (end, 0.0)]
    };
    tent.into_iter().map(|(t, length)| (smoother.position(t), length)).collect()
}

/// A warning for each guessed end, and one for the gaps. Points are numbered from 1.
pub(super) fn warnings(survey: &Survey) -> Vec<String> {
    let (track, count) = (&survey.track, survey.track.points.len());
    let number = |k: usize| track.frame.index(track.places[k % count] as usize) + 1;
    let mut warnings = Vec::new();
    for (length, tip) in survey.overhang().into_iter().zip([0, count - 1]) {
        if length > 0.0 {
            let side = if (tip == 0) != track.frame.reversed { "before" } else { "after" };
            warnings.push(format!(
                "every point {side} point {} is an outlier, so that end of the curve is a guess",
                number(tip)
            ));
        }
    }
    let longest = survey.gaps.iter().max_by(|&&a, &&b| survey.steps[a].total_cmp(&survey.steps[b]));
    if let Some(&gap) = longest {
        let (a, b) = (number(gap), number(gap + 1));
        let others = match survey.gaps.len() {
            1 => String::new(),
            count => format!(", the longest of {count}"),
        };
        warnings.push(format!(
            "there is a gap between points {} and {}{others}; the curve across a gap is a guess",
            a.min(b),
            a.max(b)
        ));
    }
    warnings
}
