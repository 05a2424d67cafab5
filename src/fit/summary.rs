//! Puts a fitted spline into the user's terms.

use super::noise::Noise;
use super::smoother::Smoother;
use super::survey::Survey;
use super::track::Point;
use super::{Fit, accuracy, slack};
use crate::definition::Points;
use crate::path::Path;

/// Samples of the curve taken for each step when looking for the foot of a stray.
const FOOT_SAMPLES: usize = 4;

pub(super) fn summarize<const N: usize>(
    list: &Points,
    survey: &Survey,
    smoother: &Smoother<N>,
    noise: Noise,
) -> Fit {
    let frame = &survey.track.frame;
    let (mut total, mut largest, mut count) = (0.0, 0.0_f64, 0);
    for (offset, _) in smoother.offsets.iter().zip(&smoother.trusted).filter(|pair| *pair.1) {
        let square = f64::from(offset.across.norm_squared());
        (total, largest, count) = (total + square, largest.max(square), count + 1);
    }
    let spare = count as f64 - smoother.unknowns() as f64;
    let sigma = if spare > 0.5 * count as f64 {
        (total / (spare * noise.freedom.count())).sqrt().max(noise.bounds.0)
    } else {
        noise.sigma
    };
    let accuracy = accuracy::estimate(smoother, &survey.gaps, sigma);
    let limit = noise.freedom.outlier_distance() * sigma.max(noise.sigma);
    let outliers = outliers(list, survey, smoother, limit);
    let mut fit = Fit {
        path: path(survey, smoother),
        breaks: breaks(survey, smoother),
        sigma: list.sigma.unwrap_or(sigma * frame.scale),
        accuracy: accuracy * frame.scale,
        rms: (total / count.max(1) as f64).sqrt() * frame.scale,
        largest_residual: largest.sqrt() * frame.scale,
        slack: slack::nodes(list, survey, smoother, outliers.len()),
        seam: slack::seam(list, survey, smoother),
        outliers,
        unsupported: Vec::new(),
        warnings: slack::warnings(survey),
        knots: unit_knots(survey, smoother),
    };
    if frame.reversed {
        let (pieces, last) = (fit.path.piece_count() as f64, (frame.count - 1) as f64);
        mirror(&mut fit.breaks, |index| (last - index).max(0.0));
        mirror(&mut fit.knots, |(knot, is_corner)| (1.0 - knot, is_corner));
        for nodes in [&mut fit.slack, &mut fit.seam] {
            mirror(nodes, |(position, length)| (pieces - position, length));
        }
    }
    for nodes in [&fit.slack, &fit.seam] {
        let loose = nodes.windows(2).filter(|pair| pair[0].1 + pair[1].1 > 0.0);
        fit.unsupported.extend(loose.map(|pair| [pair[0].0, pair[1].0]));
    }
    fit.unsupported.sort_by(|a, b| a[0].total_cmp(&b[0]));
    fit
}

fn mirror<T: Copy>(items: &mut [T], image: impl Fn(T) -> T) {
    items.reverse();
    for item in items {
        *item = image(*item);
    }
}

fn path<const N: usize>(survey: &Survey, smoother: &Smoother<N>) -> Path {
    let frame = &survey.track.frame;
    let mut control = Vec::with_capacity(N * smoother.span_count());
    for span in &smoother.spans {
        let mut piece = span.bezier().map(|point| frame.global(point).push(1.0));
        piece[0] = control.last().copied().unwrap_or(piece[0]);
        control.extend(piece);
    }
    if survey.closed {
        control[N * smoother.span_count() - 1] = control[0];
    }
    // A straight piece stands in for the points that outliers hid. Anything else could swing wide.
    let ends = [(&smoother.spans[0], -1.0), (&smoother.spans[smoother.span_count() - 1], 1.0)];
    for ((span, side), length) in ends.into_iter().zip(survey.overhang()).filter(|end| end.1 > 0.0)
    {
        let heading = span.jet(side).1.try_normalize(0.0).unwrap_or_default().push(0.0);
        let stride = heading * (length * frame.scale / (N - 1) as f64);
        let (at, tip, first) = if side < 0.0 {
            (0, control[0], 1.0 - N as f64)
        } else {
            (control.len(), control[control.len() - 1], 0.0)
        };
        control.splice(at..at, (0..N).map(|k| tip + stride * (first + k as f64)));
    }
    if frame.reversed {
        control.reverse();
    }
    Path::new(N - 1, control, survey.closed)
}

fn breaks<const N: usize>(survey: &Survey, smoother: &Smoother<N>) -> Vec<f64> {
    let (places, count) = (&survey.track.places, survey.track.frame.count);
    let place = |&knot: &usize| places.get(knot).map_or(0.0, |&place| f64::from(place));
    let mut breaks: Vec<f64> = smoother.knots.iter().map(place).collect();
    let [before, after] = survey.overhang();
    if before > 0.0 {
        breaks.insert(0, 0.0);
    }
    if after > 0.0 {
        breaks.push(0.0);
    }
    let last = breaks.len() - 1;
    (breaks[0], breaks[last]) = (0.0, (count - 1) as f64);
    breaks
}

fn unit_knots<const N: usize>(survey: &Survey, smoother: &Smoother<N>) -> Vec<(f64, bool)> {
    let (last, [before, after]) = (smoother.span_count(), survey.overhang());
    let (start, end) = (smoother.breakpoints[0] - before, smoother.breakpoints[last] + after);
    let is_corner =
        |k: usize| k == 0 || k == last || smoother.corner_at(smoother.knots[k]).is_some();
    let fitted = (0..=last).map(|k| (smoother.breakpoints[k], is_corner(k)));
    let knots = (before > 0.0)
        .then_some((start, true))
        .into_iter()
        .chain(fitted)
        .chain((after > 0.0).then_some((end, true)));
    knots.map(|(t, is_corner)| ((t - start) / (end - start), is_corner)).collect()
}

/// The indices of the points that had no say in the fit and lie farther than `limit` from it.
fn outliers<const N: usize>(
    list: &Points,
    survey: &Survey,
    smoother: &Smoother<N>,
    limit: f64,
) -> Vec<usize> {
    let (track, frame) = (&survey.track, &survey.track.frame);
    let given = |place: usize| list.points[frame.index(place)];
    let is_far = |&place: &usize| {
        let next = track.places.partition_point(|&kept| (kept as usize) < place);
        let inside = 0 < next && next < track.places.len();
        !inside || distance_between(smoother, frame.local(given(place)), next) > limit
    };
    let distrusted = track.places.iter().zip(&smoother.trusted).filter(|pair| !*pair.1);
    let places = survey.track.strays.iter().copied().filter(is_far);
    let with_repeats =
        |place: usize| (place..frame.count).take_while(move |&other| given(other) == given(place));
    let mut indices: Vec<usize> = places
        .chain(distrusted.map(|pair| *pair.0 as usize))
        .flat_map(with_repeats)
        .map(|place| frame.index(place))
        .collect();
    indices.sort_unstable();
    indices
}

/// The distance from a point to the stretch of curve that leads up to the track's point `next`.
fn distance_between<const N: usize>(smoother: &Smoother<N>, point: Point, next: usize) -> f64 {
    let (start, end) = (smoother.parameters[next - 1], smoother.parameters[next]);
    let sample =
        |k: usize| smoother.point_at(start + (end - start) * k as f64 / FOOT_SAMPLES as f64);
    let samples: [Point; FOOT_SAMPLES + 1] = std::array::from_fn(sample);
    let distance = |pair: &[Point]| {
        let (chord, offset) = (pair[1] - pair[0], point - pair[0]);
        let share = offset.dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
        (offset - chord * share.clamp(0.0, 1.0)).norm()
    };
    samples.windows(2).map(distance).fold(f64::INFINITY, f64::min)
}
