//! The image as chains of points, with lengths along them that noise does not inflate.
//!
//! Points that lie within a small radius of their mean are pooled into one vertex, so standing
//! still and dithering add no length.

use crate::curve::Curve;
use crate::path::polyline::{greater, lesser};
use crate::scene::Scene;
use nalgebra::Vector3;
use std::ops::Range;

/// A pool's radius is at least this share of the image's diagonal, which loses no visible shape.
const POOL_SHARE: f64 = 1.0 / 200.0;
/// A pool's radius is at least this many deviations of the noise, so that it holds a standstill.
const POOL_SIGMAS: f64 = 2.5;
/// A step this many times as long as those on one side of it is a gap.
const GAP: f64 = 3.5;
/// Steps on each side that a gap is compared with.
const GAP_NEIGHBOURS: usize = 4;
/// A formula or a spline stands for at least this many points.
const SAMPLES: usize = 256;

/// How a point follows the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// It starts a chain.
    Start,
    Step,
    /// Any length of the curve may be hidden between the two.
    Gap,
}

/// A point of the image that is to be paired.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    /// z is its offset from the image's plane.
    pub point: Vector3<f64>,
    /// The length of its chain up to it.
    pub along: f64,
    /// In the image's list, counting on through all its parts.
    pub index: u32,
    pub link: Link,
    /// How many points share its pool, up to the most that fits.
    pub crowd: u16,
}

/// One curve of the image.
pub(crate) struct OutlineChain {
    /// The pools, in order.
    pub vertices: Vec<Mark>,
    /// Its range of [`Outline::marks`].
    pub marks: Range<usize>,
    pub is_closed: bool,
}

impl OutlineChain {
    pub fn length(&self) -> f64 {
        self.vertices[self.vertices.len() - 1].along
    }
}

pub(crate) struct Outline {
    /// Every point inside the window.
    pub marks: Vec<Mark>,
    pub chains: Vec<OutlineChain>,
    /// The radius of a pool.
    pub resolution: f64,
    pub diagonal: f64,
    pub length: f64,
}

impl Outline {
    pub fn new(scene: &Scene) -> Self {
        let (image, chords) = (&scene.image_curve, scene.image.chords());
        let corners = chords.iter().filter(|chord| scene.region.meets(chord));
        let corners = corners.flat_map(|chord| [chord.from, chord.to()]);
        let diagonal = diagonal(corners).min(3.0 * scene.region.radius);
        let noise = image.noise() / scene.frame.unit;
        let resolution = (POOL_SHARE * diagonal).max(POOL_SIGMAS * noise);
        let (marks, chains) = (Vec::new(), Vec::new());
        let mut outline = Self { marks, chains, resolution, diagonal, length: 0.0 };
        let mut offset = 0;
        for part in image.parts() {
            offset += outline.add(scene, part, offset);
        }
        outline
    }

    /// Adds a curve whose first point has the index `offset`, and counts its points.
    fn add(&mut self, scene: &Scene, curve: &Curve, offset: usize) -> usize {
        let placed = |point: Vector3<f64>| (scene.frame.from_image * point.push(1.0)).xyz();
        let mark = |(index, point): (usize, Vector3<f64>)| {
            let (point, index) = (placed(point), (offset + index) as u32);
            let is_inside = scene.window.is_none_or(|ball| ball.holds(&point.xy().push(0.0)));
            (is_inside && point.sum().is_finite()).then_some(Mark {
                point,
                along: 0.0,
                index,
                link: Link::Step,
                crowd: 1,
            })
        };
        let (first, path) = (self.marks.len(), curve.path());
        let (count, suspects) = match curve.measured() {
            Some((points, fit)) => {
                self.marks.reserve(points.len());
                self.marks.extend(points.iter().map(|&p| p.into()).enumerate().filter_map(mark));
                (points.len(), &fit.outliers[..])
            }
            None => {
                let wanted = SAMPLES * if scene.window.is_some() { 4 } else { 1 };
                let grid = path.grid(wanted.div_ceil(path.piece_count()).max(2 * path.degree()));
                self.marks.extend(path.points(&grid).into_iter().enumerate().filter_map(mark));
                (grid.len(), &[][..])
            }
        };
        let mut suspects = suspects.iter().map(|&index| (offset + index) as u32).peekable();
        let is_suspect = |mark: &Mark| {
            while suspects.next_if(|&index| index < mark.index).is_some() {}
            suspects.peek() == Some(&mark.index)
        };
        let vertices = pool(&mut self.marks[first..], is_suspect, self.resolution);
        if let Some(last) = vertices.last() {
            self.length += last.along;
            let is_closed = path.is_closed() && self.marks.len() - first == count;
            self.chains.push(OutlineChain { vertices, marks: first..self.marks.len(), is_closed });
        } else {
            self.marks.truncate(first);
        }
        count
    }

    /// The mean step from one point to the next.
    pub fn spacing(&self) -> f64 {
        self.length / self.marks.len() as f64
    }

    /// Vertices about `spacing` apart, with the ends of every chain and of every gap.
    pub fn thinned(&self, spacing: f64) -> Vec<Mark> {
        let mut marks: Vec<Mark> = Vec::new();
        for OutlineChain { vertices, .. } in &self.chains {
            for (index, vertex) in vertices.iter().enumerate() {
                let is_last = vertices.get(index + 1).is_none_or(|next| next.link == Link::Gap);
                let is_due = marks.last().is_none_or(|last| vertex.along >= last.along + spacing);
                if vertex.link != Link::Step || is_last || is_due {
                    marks.push(*vertex);
                }
            }
        }
        marks
    }
}

/// The diagonal of the box around some points, in the plane.
pub(crate) fn diagonal(points: impl Iterator<Item = Vector3<f64>>) -> f64 {
    let empty = (Vector3::repeat(f64::INFINITY), Vector3::repeat(f64::NEG_INFINITY));
    let widen = |(low, high): (Vector3<f64>, Vector3<f64>), point| {
        (low.zip_map(&point, lesser), high.zip_map(&point, greater))
    };
    let (low, high) = points.fold(empty, widen);
    (high - low).xy().norm()
}

/// Pools the marks that are not suspected to be outliers, and gives every mark its pool's length.
fn pool(marks: &mut [Mark], mut is_suspect: impl FnMut(&Mark) -> bool, radius: f64) -> Vec<Mark> {
    // Each pool's mean, and its first and last mark.
    let mut pools: Vec<(Mark, [usize; 2])> = Vec::with_capacity(marks.len().min(1024));
    let mut count = 0.0;
    for (rank, mark) in marks.iter().enumerate().filter(|(_, mark)| !is_suspect(mark)) {
        let point = mark.point.xy().push(0.0);
        match pools.last_mut() {
            Some((mean, ends)) if (point - mean.point).norm_squared() <= radius * radius => {
                (count, ends[1]) = (count + 1.0, rank);
                mean.point += (point - mean.point) * (1.0 / count);
            }
            _ => {
                count = 1.0;
                pools.push((Mark { point, ..*mark }, [rank; 2]));
            }
        }
    }
    for k in 1..pools.len() {
        pools[k].0.along = pools[k - 1].0.along + (pools[k].0.point - pools[k - 1].0.point).norm();
    }
    for k in 1..pools.len() {
        let mean_step = |first: usize, last: usize| {
            let length = pools[last].0.along - pools[first].0.along;
            if last > first { length / (last - first) as f64 } else { f64::INFINITY }
        };
        let before = mean_step((k - 1).saturating_sub(GAP_NEIGHBOURS), k - 1);
        let after = mean_step(k, (k + GAP_NEIGHBOURS).min(pools.len() - 1));
        let is_gap = mean_step(k - 1, k) > GAP * before.min(after);
        pools[k].0.link = if is_gap { Link::Gap } else { Link::Step };
        // The suspects between two pools are spread evenly over the step.
        let [(from, [_, start]), (to, [first, last])] = [pools[k - 1], pools[k]];
        for (rank, mark) in marks.iter_mut().enumerate().take(last + 1).skip(start + 1) {
            let share = ((rank - start) as f64 / (first - start) as f64).min(1.0);
            mark.along = from.along + share * (to.along - from.along);
            mark.link = if rank <= first { to.link } else { Link::Step };
        }
    }
    for (_, [first, last]) in &pools {
        let crowd = u16::try_from(last - first + 1).unwrap_or(u16::MAX);
        marks[*first..=*last].iter_mut().for_each(|mark| mark.crowd = crowd);
    }
    if let Some(&(last, [_, end])) = pools.last() {
        marks[end..].iter_mut().for_each(|mark| mark.along = last.along);
        (marks[0].link, pools[0].0.link) = (Link::Start, Link::Start);
    }
    pools.into_iter().map(|(mean, _)| mean).collect()
}
