//! Draws scattered samples of curves as a band that can be thinned, and fits the chains that it
//! gives back to the samples.

use super::chain::{Chain, LEAST_POINTS, PixelPoint, tangent, unit};
use super::mask::{Mask, Pixel, check_size};
use super::nearby::Nearby;
use super::statistics::{median, parabola, picked, principal_axes};
use crate::error::Result;

/// The noise is measured around this many points, which gives a steady median.
const PROBES: usize = 64;
/// A probe's neighbours are sought among at most this many points, which bounds the time.
const MOST_SEARCHED: usize = 20_000;
/// A neighbourhood whose spread across is under this share of its spread along is plainly a piece
/// of curve.
const SLENDER: f64 = 0.3;
/// Points lie along no curve if, at every scale, they spread across by this share of their spread
/// along.
const LEAST_SLENDER: f64 = 0.5;
/// Points in the smallest neighbourhood.
const FEWEST: usize = 6;
/// Pixels between neighbouring samples that have no noise.
const SPACING: f64 = 2.5;
/// A pixel's side, in deviations of the noise.
const NOISE: f64 = 1.7;
/// The radius of a sample's dot, in pixels.
const DOT: f64 = 1.3;
/// The widest gap among some thousand random samples is 8 mean gaps, so that a sample on its far
/// side is nearly always among this many neighbours.
const NEIGHBOURS: usize = 14;
/// The longest gap that is bridged, in pixels: 40 usual spacings.
const LONGEST_GAP: f64 = 40.0 * SPACING;
/// Pixels from a chain within which a sample is one of its own: over three deviations.
const BAND: f64 = 2.5;
/// Points of a chain to either side whose samples are averaged.
const WINDOW: usize = 7;
/// Gaussian noise has 1.48 median offsets to a deviation, and the averaging hides about a sixth.
const DEVIATION_PER_MEDIAN: f64 = 1.8;

/// A size above the noise and below the spacing, unless the points look like a curve at no scale.
pub(super) fn pixel_size(points: &[PixelPoint]) -> Option<f64> {
    let [probes, mut others] = [PROBES, MOST_SEARCHED].map(|count| picked(points, count));
    let (mut count, most) = (FEWEST.min(others.len()), (others.len() / 8).max(FEWEST));
    let (mut best, mut size) = (LEAST_SLENDER, None);
    while count <= most && best > SLENDER {
        let shapes = probes.iter().map(|probe| {
            let distance = |point: &PixelPoint| (point - probe).norm_squared();
            others.select_nth_unstable_by(count - 1, |a, b| distance(a).total_cmp(&distance(b)));
            principal_axes(&others[..count]).1
        });
        let shapes: Vec<[f64; 2]> = shapes.collect();
        let ratio = median(shapes.iter().map(|[across, along]| across / along));
        if ratio < best {
            let [across, along] = [0, 1].map(|axis| median(shapes.iter().map(|shape| shape[axis])));
            // Fitting a line takes two degrees of freedom, and even samples spread by 1/√12.
            let noise = across * (count as f64 / (count - 2) as f64).sqrt();
            let spacing = along * 12f64.sqrt() / count as f64;
            (best, size) = (ratio, Some((NOISE * noise).max(spacing / SPACING)));
        }
        count *= 2;
    }
    size.filter(|size| size.is_normal())
}

/// The pixels within a radius of the centres.
pub(super) fn stamped(centres: impl Iterator<Item = PixelPoint>, radius: f64) -> Result<Mask> {
    let (mut pixels, reach) = (Vec::new(), radius.round() as i64);
    let mut tidy_at = 1 << 20;
    for centre in centres {
        let square = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y)));
        let middle = Pixel::at(centre);
        let square = square.map(|(x, y)| middle.moved(x, y));
        pixels.extend(
            square.filter(|pixel| (pixel.centre() - centre).norm_squared() <= radius * radius),
        );
        if pixels.len() > tidy_at {
            pixels.sort();
            pixels.dedup();
            check_size(pixels.len())?;
            tidy_at = tidy_at.max(2 * pixels.len());
        }
    }
    Ok(Mask::new(pixels).without_pinholes())
}

/// A dot on each sample, and a line across each gap along a curve.
pub(super) fn band(samples: &[PixelPoint]) -> Result<Mask> {
    let mut sorted: Vec<(Pixel, PixelPoint)> =
        samples.iter().map(|&point| (Pixel::at(point), point)).collect();
    sorted.sort_by_key(|entry| entry.0);
    let groups = || sorted.chunk_by(|a, b| a.0 == b.0);
    // Among very many samples some lie far out, and their dots would fray the band.
    let crowd = groups().map(|group| group.len().pow(2)).sum::<usize>() / samples.len().max(1);
    let is_crowded = 50
        * groups().filter(|group| 8 * group.len() < crowd).map(<[_]>::len).sum::<usize>()
        < 2 * samples.len();
    let kept = groups().filter(|group| !is_crowded || 8 * group.len() >= crowd);
    let dots: Vec<PixelPoint> = kept
        .map(|group| group.iter().map(|entry| entry.1).sum::<PixelPoint>() / group.len() as f64)
        .collect();
    let neighbours = neighbours(&dots);
    let mut bridges = Vec::new();
    for (a, near) in neighbours.iter().enumerate() {
        for (rank, &b) in near.iter().enumerate() {
            let length = (dots[b] - dots[a]).norm();
            // An edge of the relative neighbourhood graph: no third dot is nearer to both.
            let is_direct = near[..rank].iter().all(|&c| (dots[c] - dots[b]).norm() >= length);
            let is_tip = |from: usize, to: usize| {
                let direction = unit(dots[to] - dots[from]);
                let offsets = || neighbours[from].iter().map(|&other| dots[other] - dots[from]);
                let is_flank = |side: f64| {
                    offsets().any(|offset| {
                        offset.norm() < length
                            && side * direction.perp(&offset)
                                > direction.dot(&offset).abs().max(DOT)
                    })
                };
                !(is_flank(1.0) && is_flank(-1.0))
            };
            // A line from the side of one curve to the side of another would be a false rung.
            if length > 1.0 && is_direct && (length < 2.0 * BAND || is_tip(a, b) && is_tip(b, a)) {
                bridges.push([a.min(b), a.max(b)]);
            }
        }
    }
    bridges.sort_unstable();
    bridges.dedup();
    let lines = bridges.iter().flat_map(|&[a, b]| {
        let (from, along) = (dots[a], dots[b] - dots[a]);
        let count = along.norm().ceil();
        (1..count as usize).map(move |step| from + along * step as f64 / count)
    });
    stamped(dots.iter().copied().chain(lines), DOT)
}

/// For each dot, the nearest others, nearest first. The search widens only where dots are sparse.
fn neighbours(dots: &[PixelPoint]) -> Vec<Vec<usize>> {
    let mut found = vec![Vec::new(); dots.len()];
    for reach in [LONGEST_GAP / 16.0, LONGEST_GAP / 4.0, LONGEST_GAP] {
        let nearby = Nearby::new(dots.iter().copied(), reach);
        for (index, near) in
            found.iter_mut().enumerate().filter(|(_, near)| near.len() < NEIGHBOURS)
        {
            let others = nearby.around(dots[index]).filter(|&other| other != index);
            let others = others.map(|other| ((dots[other] - dots[index]).norm(), other));
            let mut others: Vec<_> = others.filter(|other| other.0 <= reach).collect();
            others.sort_by(|a, b| a.0.total_cmp(&b.0));
            *near = others.iter().take(NEIGHBOURS).map(|other| other.1).collect();
        }
    }
    found
}

/// Moves each point to where the samples around it lie. A point with no sample of its own goes,
/// since it lies on a line that was drawn across a gap.
pub(super) fn fitted(mut chains: Vec<Chain>, samples: &[PixelPoint]) -> Vec<Chain> {
    chains.retain(|chain| chain.points.len() >= LEAST_POINTS);
    let (mut points, mut tangents) = (Vec::<PixelPoint>::new(), Vec::new());
    for chain in &chains {
        let own: Vec<PixelPoint> = chain.points.iter().map(|&point| point.into()).collect();
        tangents.extend((0..own.len()).map(|index| tangent(&own, index, 2, chain.is_closed)));
        points.extend(own);
    }
    let nearby = Nearby::new(points.iter().copied(), BAND);
    let mut owned = vec![Vec::new(); points.len()];
    for sample in samples {
        let distance = |index: usize| (points[index] - sample).norm();
        let nearest = nearby.around(*sample).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        if let Some(index) = nearest.filter(|&index| distance(index) <= BAND) {
            let along = tangents[index].dot(&(sample - points[index]));
            owned[index].extend((along.abs() <= 1.0).then_some((along, *sample)));
        }
    }
    let mut start = 0;
    let refit = |chain: &Chain| {
        let range = start..start + chain.points.len();
        start = range.end;
        let (points, tangents, owned) =
            (&points[range.clone()], &tangents[range.clone()], &owned[range]);
        let mut places = vec![0.0];
        points
            .windows(2)
            .for_each(|pair| places.push(places[places.len() - 1] + (pair[1] - pair[0]).norm()));
        let fit = |index: usize| {
            let &(middle, first) = owned[index].first()?;
            let window = index.saturating_sub(WINDOW)..points.len().min(index + WINDOW + 1);
            let window = window
                .filter(|&other| (places[other] - places[index]).abs() <= 1.5 * WINDOW as f64);
            let near = window.flat_map(|other| {
                let shift = places[other] - places[index];
                owned[other].iter().map(move |&(along, sample)| (shift + along, sample - first))
            });
            let t = if owned[index].len() == 1 { middle } else { 0.0 };
            Some(parabola(near).map_or(first, |[a, b, c]| first + a + (b + c * t) * t))
        };
        let smooth: Vec<_> =
            (0..points.len()).filter_map(|index| Some((index, fit(index)?))).collect();
        let offset = |&(index, point): &(usize, PixelPoint)| {
            tangents[index].perp(&(owned[index][0].1 - point)).abs()
        };
        let noise =
            (!smooth.is_empty()).then(|| DEVIATION_PER_MEDIAN * median(smooth.iter().map(offset)));
        Chain { noise, ..Chain::new(smooth.iter().map(|&(_, point)| point), chain.is_closed) }
    };
    chains.iter().map(refit).collect()
}
