//! Puts a fitted spline into the user's terms, and says how far it can be trusted.

use super::super::{Path, Points};
use super::Fit;
use super::noise::{Noise, divided_difference};
use super::smoother::Smoother;
use super::survey::Survey;
use super::track::Point;

/// The largest error of a fit to noisy points, in standard deviations. The ends set it.
const NOISE_ERROR: f64 = 2.5;
/// How far the curve may be off in the middle of a gap, as a share of the gap's length.
const GAP_SLACK: f64 = 0.5;
/// How far the true end may be from a guessed one, in lengths of the guess.
const END_SLACK: f64 = 1.5;
/// How far it may be if a dropped point lies that far out.
const LONGEST_DASH: f64 = 4.0;
/// With more than this share of strays, the end points themselves are in doubt.
const DIRTY_SHARE: f64 = 0.015;
/// Spans with more points than this are checked by their residuals, not between their points.
const SPARSE_SPAN: usize = 4;
/// At a corner the next term of the interpolation series is this much smaller than the error.
const CORNER_FACTOR: f64 = 20.0;
/// At a corner that term is at least this share of the sag of a chord.
const SLOW_SERIES: f64 = 0.15;
/// No error between two points is taken to pass this share of their distance.
const LARGEST_SAG: f64 = 0.5;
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
    let accuracy = (NOISE_ERROR * sigma).max(interpolation_error(smoother, &survey.gaps));
    let limit = noise.freedom.outlier_distance() * sigma.max(noise.sigma);
    let (slack, warnings) = unsupported(list, survey, smoother);
    let mut fit = Fit {
        path: path(survey, smoother),
        breaks: breaks(survey, smoother),
        sigma: list.sigma.unwrap_or(sigma * frame.scale),
        accuracy: accuracy * frame.scale,
        rms: (total / count.max(1) as f64).sqrt() * frame.scale,
        largest_residual: largest.sqrt() * frame.scale,
        outliers: outliers(list, survey, smoother, limit),
        slack,
        warnings,
        knots: unit_knots(survey, smoother),
    };
    if frame.reversed {
        let (pieces, last) = (fit.path.piece_count() as f64, (frame.count - 1) as f64);
        mirror(&mut fit.breaks, |index| (last - index).max(0.0));
        mirror(&mut fit.knots, |(knot, is_corner)| (1.0 - knot, is_corner));
        mirror(&mut fit.slack, |(position, length)| (pieces - position, length));
    }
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

/// The span that holds a value of the parameter, and the position of that value on the path.
fn locate<const N: usize>(smoother: &Smoother<N>, t: f64) -> (usize, f64) {
    let breakpoints = &smoother.breakpoints;
    let span = breakpoints[1..smoother.span_count()].partition_point(|&knot| knot <= t);
    let share = (t - breakpoints[span]) / (breakpoints[span + 1] - breakpoints[span]);
    (span, span as f64 + share.clamp(0.0, 1.0))
}

fn point_at<const N: usize>(smoother: &Smoother<N>, t: f64) -> Point {
    smoother.spans[locate(smoother, t).0].at(t)
}

/// The slack where no point supports the curve, and a warning for each such stretch.
fn unsupported<const N: usize>(
    list: &Points,
    survey: &Survey,
    smoother: &Smoother<N>,
) -> (Vec<(f64, f64)>, Vec<String>) {
    let (track, parameters) = (&survey.track, &smoother.parameters);
    let (frame, last) = (&track.frame, track.points.len() - 1);

    let number = |k: usize| frame.index(track.places[k % (last + 1)] as usize) + 1;
    // Among many outliers, one at an end may have landed in line and been taken for the end.
    let is_dirty = !survey.closed && survey.track.strays.len() as f64 > DIRTY_SHARE * last as f64;
    let (overhang, steps) = (survey.overhang(), survey.end_steps);
    let added = overhang.map(|length| f64::from(u8::from(length > 0.0)));
    let position = |t: f64| added[0] + locate(smoother, t).1;
    let end_doubt = |end: usize, tip: usize, inner: usize| {
        let last_step = steps[end].max((track.points[tip] - track.points[inner]).norm());
        let (firm, unsure) =
            if is_dirty { (inner, overhang[end] + last_step) } else { (tip, overhang[end]) };
        // The outermost point may be no outlier after all, but the end of a sudden dash.
        let outermost = frame.local(list.points[frame.index(end * (frame.count - 1))]);
        let dash = (outermost - track.points[tip]).norm().min(LONGEST_DASH * overhang[end]);
        (unsure > 0.0)
            .then(|| (position(parameters[firm]), (END_SLACK * unsure).max(dash) * frame.scale))
    };
    let mut slack = Vec::new();
    if let Some((firm, length)) = end_doubt(0, 0, 1) {
        slack.extend([(0.0, length), (firm, 0.0)]);
    }
    for &gap in &survey.gaps {
        let (start, end) = (parameters[gap], parameters[gap + 1]);
        let height = GAP_SLACK * survey.steps[gap] * frame.scale;
        let tent = [(start, 0.0), (start.midpoint(end), height), (end, 0.0)];
        slack.extend(tent.map(|(t, length)| (position(t), length)));
    }
    if let Some((firm, length)) = end_doubt(1, last, last - 1) {
        slack.extend([(firm, 0.0), (smoother.span_count() as f64 + added[0] + added[1], length)]);
    }
    slack.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut warnings = Vec::new();
    for (length, k) in [(overhang[0], 0), (overhang[1], last)] {
        if length > 0.0 {
            let side = if (k == 0) != frame.reversed { "before" } else { "after" };
            warnings.push(format!(
                "every point {side} point {} is an outlier, so that end of the curve is a guess",
                number(k)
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
    (slack, warnings)
}

/// An estimate of the largest error between points, where they are too sparse to show it.
///
/// It is the first term of Newton's interpolation series that the spline's degree leaves out.
fn interpolation_error<const N: usize>(smoother: &Smoother<N>, gaps: &[usize]) -> f64 {
    let count = smoother.points.len();
    let width = (N + 1).min(count);
    let sparse = (0..smoother.span_count()).map(|span| smoother.members(span));
    let steps = sparse.filter(|members| members.len() <= SPARSE_SPAN || count < 3 * N).flatten();
    let error = |k: usize| {
        let first = (k + 1).saturating_sub(width / 2).min(count - width);
        if (first + 1..first + width).any(|point| smoother.corner_at(point).is_some()) {
            return 0.0;
        }
        let nodes = &smoother.parameters[first..first + width];
        let middle = smoother.parameters[k].midpoint(smoother.parameters[k + 1]);
        let foot =
            |j: usize| smoother.points[j] - smoother.offsets[j].across.cast() - smoother.points[k];
        let feet: Vec<Point> = (first..first + width).map(foot).collect();
        let (difference, _) = divided_difference(&feet, nodes);
        let reach: f64 = nodes[..width - 1].iter().map(|node| middle - node).product();
        let chord = smoother.points[k + 1] - smoother.points[k];
        let term = difference.cross(&chord).norm() / chord.norm() * reach.abs();
        let (into, out) = (
            feet[k - first] - feet[(k - first).saturating_sub(1)],
            feet[(width - 1).min(k - first + 2)] - feet[k - first + 1],
        );
        let sag = (into.cross(&chord).norm() / into.norm())
            .max(out.cross(&chord).norm() / out.norm())
            / 8.0;
        // The series converges fast where the curve is smooth, and hardly at all at a corner.
        let factor = (1.0 + CORNER_FACTOR * (term / sag / SLOW_SERIES)).min(CORNER_FACTOR);
        (factor * term).min(LARGEST_SAG * chord.norm())
    };
    steps.filter(|k| k + 1 < count && gaps.binary_search(k).is_err()).map(error).fold(0.0, f64::max)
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
        |k: usize| point_at(smoother, start + (end - start) * k as f64 / FOOT_SAMPLES as f64);
    let samples: [Point; FOOT_SAMPLES + 1] = std::array::from_fn(sample);
    let distance = |pair: &[Point]| {
        let (chord, offset) = (pair[1] - pair[0], point - pair[0]);
        let share = offset.dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
        (offset - chord * share.clamp(0.0, 1.0)).norm()
    };
    samples.windows(2).map(distance).fold(f64::INFINITY, f64::min)
}
