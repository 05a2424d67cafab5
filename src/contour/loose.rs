//! Puts loose points in order. Points on a grid are traced as its pixels, and others are first
//! drawn on a grid that suits their noise.

use super::chain::{Chain, LEAST_POINTS, PixelPoint, ranked};
use super::field::Tiles;
use super::mask::{Mask, Pixel, check_size};
use super::scatter::{self, stamped};
use super::statistics::{median, picked, principal_axes, quantile};
use super::strokes::strokes;
use crate::error::{Error, Result};
use crate::limits;

/// Doubles cannot tell neighbouring pixels apart beyond this many from the middle.
const FARTHEST: f64 = 1e15;
/// A point this many pixels off a grid was written with few digits, and is still on it.
const ON_GRID: f64 = 0.1;
/// On a grid, at least this share of the pixels have two neighbours. Otherwise they are samples.
const CONNECTED: f64 = 0.8;
/// The two sides of a stroke's contour are at most this many pixels apart.
const WIDEST_CONTOUR: i64 = 12;

/// Square pixels, of which one has its centre at the origin.
struct Grid {
    origin: PixelPoint,
    step: f64,
}

/// The curves that points in no order lie along, in the points' own units.
pub(crate) fn chains_of_points(points: &[[f64; 2]]) -> Result<Vec<Chain>> {
    limits::check_magnitude(points.iter().flatten().copied(), "the list of points")?;
    // Adding zero makes -0 sort as 0.
    let mut points: Vec<PixelPoint> =
        points.iter().map(|&[x, y]| PixelPoint::new(x + 0.0, y + 0.0)).collect();
    points.sort_unstable_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    points.dedup();
    if points.len() < LEAST_POINTS {
        let cause = format!("{} different points are too few to put in order", points.len());
        return Err(Error::input(cause, "give more points, or give them in order"));
    }
    let origin = points[points.len() / 2];
    let (grid, chains) = match whole_pixels(&points, origin) {
        Some((grid, mask)) => (grid, trace(mask)?),
        None => {
            let grid = Grid { origin, step: scatter::pixel_size(&points).ok_or_else(no_curve)? };
            let samples = grid.place(&points);
            (grid, scatter::fitted(trace(scatter::band(&samples)?)?, &samples))
        }
    };
    let mut chains = ranked(chains)?;
    for point in chains.iter_mut().flat_map(|chain| &mut chain.points) {
        *point = (grid.origin + PixelPoint::from(*point) * grid.step).into();
    }
    chains.iter_mut().flat_map(|chain| &mut chain.noise).for_each(|noise| *noise *= grid.step);
    if chains.is_empty() { Err(no_curve()) } else { Ok(chains) }
}

fn no_curve() -> Error {
    let fix = "give only points on the curves, and more of them, or give them in order";
    Error::input("the points do not lie along curves", fix)
}

impl Grid {
    fn place(&self, points: &[PixelPoint]) -> Vec<PixelPoint> {
        let placed = points.iter().map(|point| (point - self.origin) / self.step);
        placed.filter(|point| point.amax() < FARTHEST).collect()
    }
}

/// The grid and the mask, if the sorted points are touching pixels.
fn whole_pixels(points: &[PixelPoint], origin: PixelPoint) -> Option<(Grid, Mask)> {
    let moves =
        || points.windows(2).flat_map(|pair| [0, 1].map(|axis| (pair[1] - pair[0])[axis].abs()));
    let rough = quantile(moves().filter(|&length| length > 0.0), 0.1);
    // The mean of many single steps cancels the rounding of each.
    let single = moves().filter(|length| (length / rough - 1.0).abs() < 2.0 * ON_GRID);
    let (sum, count) = single.fold((0.0, 0.0), |(sum, count), length| (sum + length, count + 1.0));
    let grid = Grid { origin, step: sum / count };
    let placed = grid.place(points);
    let pixels: Vec<Pixel> = placed.iter().map(|&point| Pixel::at(point)).collect();
    if placed.iter().zip(&pixels).any(|(point, pixel)| (point - pixel.centre()).amax() > ON_GRID) {
        return None;
    }
    let mask = Mask::new(pixels);
    let connected = mask.links.iter().filter(|links| links.count_ones() >= 2).count();
    (connected as f64 >= CONNECTED * (points.len() - 2) as f64).then_some((grid, mask))
}

fn trace(mask: Mask) -> Result<Vec<Chain>> {
    /// Sides this many pixels apart touch here and there, so that they give no closed chains.
    const TOUCHING: f64 = 4.0;
    check_size(mask.pixels.len())?;
    let contour = contour_width(&mask.pixels);
    let mask = mask.without_pinholes();
    let chains = strokes(&mask, &Tiles::new(&mask.pixels))?.chains;
    let length = |is_closed: bool| -> usize {
        chains
            .iter()
            .filter(|chain| chain.is_closed == is_closed)
            .map(|chain| chain.points.len())
            .sum()
    };
    // Two open curves side by side are no contour.
    let Some(width) = contour.filter(|&width| width <= TOUCHING || length(true) > length(false))
    else {
        return Ok(chains);
    };
    let filled = stamped(mask.pixels.iter().map(|pixel| pixel.centre()), width / 2.0 + 0.6)?;
    Ok(strokes(&filled, &Tiles::new(&filled.pixels))?.chains)
}

/// The distance between the sides, if the pixels run out and back along thin strokes.
fn contour_width(pixels: &[Pixel]) -> Option<f64> {
    /// Pixels at which the width is measured: enough for a steady median.
    const PROBES: usize = 60;
    /// Pixels by which the distance between two parallel staircases varies.
    const STAIRS: f64 = 1.0;
    /// The share of a contour whose other side is at the usual distance. An ellipse has less.
    const PARALLEL: f64 = 0.7;
    /// A contour has at least this many pixels for each of its width.
    const LONG: f64 = 20.0;
    let reach = WIDEST_CONTOUR + 3;
    let (mut widths, mut hollow) = (Vec::new(), 0);
    for probe in picked(pixels, PROBES) {
        let rows = (-reach..=reach).flat_map(|y| {
            let start = pixels.partition_point(|pixel| *pixel < probe.moved(-reach, y));
            pixels[start..].iter().take_while(move |pixel| **pixel <= probe.moved(reach, y))
        });
        let offsets = rows.map(|pixel| pixel.centre() - probe.centre());
        let near: Vec<PixelPoint> =
            offsets.filter(|offset| offset.norm() <= reach as f64).collect();
        let along = principal_axes(&near).0;
        let slice = near.iter().filter(|offset| offset.dot(&along).abs() <= 1.0);
        let mut places: Vec<f64> = slice.map(|offset| along.perp(offset)).collect();
        places.sort_by(f64::total_cmp);
        widths.push(places[places.len() - 1] - places[0]);
        hollow += usize::from(places.windows(2).any(|pair| pair[1] - pair[0] > 1.2));
    }
    let (width, count) = (median(widths.iter().copied()), widths.len());
    let parallel = widths.iter().filter(|other| (*other - width).abs() <= STAIRS).count();
    let is_contour = parallel as f64 > PARALLEL * count as f64
        && 3 * hollow > count
        && width <= WIDEST_CONTOUR as f64 + STAIRS
        && pixels.len() as f64 > LONG * width;
    is_contour.then_some(width)
}
