//! The track as one view shows it, and the places on it that are locally nearest to a point.

use super::track::{Corner, Track};
use crate::camera::view::View;
use crate::lanes::{Block, Lanes, WIDTH, vectorized};
use crate::path::polyline::{Chord, Polyline};
use macro_rules_attribute::apply;
use nalgebra::Vector3;
use std::ops::Range;

/// A corner further out than this many image radii is at a pole, or level with the eye.
const HORIZON: f64 = 1e3;
/// A side within a standstill keeps this share of its length, so that the sides stay in order.
const STILL: f64 = 1e-3;
/// The nearest strands that are offered for one point. More pass near it only in a dense coil.
pub(crate) const MOST_FEET: usize = 8;

/// A side of the track as it is projected: what its chord needs beside its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProjectedSide {
    /// The projected length of the track up to it, and its own.
    pub start: f64,
    pub length: f64,
    /// The third coordinates of its ends.
    pub depths: [f64; 2],
    pub strand: usize,
    /// Whether it starts where the chord before it ends.
    pub is_joined: bool,
}

/// A place on the projection, and its distance from a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Foot {
    pub chord: usize,
    pub share: f64,
    pub distance: f64,
}

#[derive(Default)]
pub(crate) struct Projected {
    /// The spans of its chords are stations.
    pub polyline: Polyline,
    pub sides: Vec<ProjectedSide>,
    /// For each strand: its chords, and its length if a pairing may wrap round it.
    strands: Vec<(Range<usize>, Option<f64>)>,
    /// Whether some of the track is behind the camera, or runs to infinity.
    pub is_clipped: bool,
}

impl Projected {
    /// Becomes the projection of `track`, keeping its memory. As in the image, a stretch that stays
    /// within `resolution` of one place adds no length.
    pub fn assign(&mut self, track: &Track, view: &View, resolution: f64) {
        let (matrix, has_front) = (view.matrix(), view.has_front());
        let project = |corner: &Corner| {
            let point = matrix * corner.point;
            let shadow = point.xyz() * (1.0 / point.w);
            let is_seen = shadow.xy().amax() < HORIZON && !(has_front && shadow.z >= 0.0);
            (shadow, if is_seen { point.w } else { f64::NAN }, corner.station)
        };
        let (sides, strands, mut start) = (&mut self.sides, &mut self.strands, 0.0);
        let count = track.strands.iter().map(|strand| strand.corners.len()).sum();
        sides.clear();
        sides.reserve(count);
        strands.clear();
        self.is_clipped = self.polyline.rebuild(None, |chords| {
            let mut is_clipped = track.is_clipped;
            chords.reserve(count);
            for (index, strand) in track.strands.iter().enumerate() {
                let (first, origin) = (chords.len(), start);
                let (mut before, mut is_joined) = (project(&strand.corners[0]), false);
                let mut anchor = before.0;
                for after in strand.corners[1..].iter().map(project) {
                    let is_seen = before.1 * after.1 > 0.0;
                    if is_seen {
                        let [from, to] = [before.0, after.0].map(|point| point.xy().push(0.0));
                        anchor = if is_joined { anchor } else { from };
                        let (mut length, depths) =
                            ((to - anchor).xy().norm(), [before.0.z, after.0.z]);
                        if length < resolution {
                            length = STILL * (to - from).norm();
                        } else {
                            anchor = to;
                        }
                        chords.push(Chord::new(from, to, [before.2, after.2]));
                        sides.push(ProjectedSide {
                            start,
                            length,
                            depths,
                            strand: index,
                            is_joined,
                        });
                        start += length;
                    }
                    (before, is_joined, is_clipped) = (after, is_seen, is_clipped || !is_seen);
                }
                let period = Some(start - origin).filter(|&length| strand.wraps && length > 0.0);
                strands.push((first..chords.len(), period));
            }
            is_clipped
        });
    }

    pub fn length(&self) -> f64 {
        self.sides.last().map_or(0.0, |side| side.start + side.length)
    }

    /// The projected length of the track up to a foot.
    #[inline(always)]
    pub fn length_at(&self, foot: &Foot) -> f64 {
        self.sides[foot.chord].start + self.sides[foot.chord].length * foot.share
    }

    /// With its third coordinate.
    #[inline(always)]
    pub fn point(&self, foot: &Foot) -> Vector3<f64> {
        let (chord, [near, far]) =
            (&self.polyline.chords()[foot.chord], self.sides[foot.chord].depths);
        (chord.from + chord.along * foot.share).xy().push(near + (far - near) * foot.share)
    }

    pub fn station(&self, foot: &Foot) -> f64 {
        let chord = &self.polyline.chords()[foot.chord];
        chord.span[0] + chord.width() * foot.share
    }

    /// A foot of another projection, at its station on this one. `None` if nothing is in sight.
    pub fn moved_to(&self, foot: &Foot, station: f64) -> Option<Foot> {
        let guess = foot.chord.min(self.sides.len().checked_sub(1)?);
        let [start, end] = self.polyline.chords()[guess].span;
        let chord =
            if (start..=end).contains(&station) { guess } else { self.polyline.chord_at(station) };
        let [start, end] = self.polyline.chords()[chord].span;
        let share = ((station - start) / (end - start + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        Some(Foot { chord, share, ..*foot })
    }

    /// The signed length from one foot on to another, unless they lie on different strands. Round
    /// a loop it is the one nearest to `expected`.
    #[inline(always)]
    pub fn advance(&self, from: &Foot, to: &Foot, expected: f64) -> Option<f64> {
        let strand = self.sides[from.chord].strand;
        let length = self.length_at(to) - self.length_at(from);
        (strand == self.sides[to.chord].strand).then(|| match self.strands[strand].1 {
            Some(period) => length - period * ((length - expected) / period).round(),
            None => length,
        })
    }

    /// Whether the track has several strands.
    #[inline(always)]
    pub fn is_network(&self) -> bool {
        self.strands.len() > 1
    }

    /// The length from a foot to the nearer end of its strand.
    pub fn to_an_end(&self, foot: &Foot) -> f64 {
        let sides = &self.sides[self.strands[self.sides[foot.chord].strand].0.clone()];
        let (length, last) = (self.length_at(foot), sides[sides.len() - 1]);
        (length - sides[0].start).min(last.start + last.length - length)
    }

    /// The length of a foot's strand, if that is a loop.
    pub fn period(&self, foot: &Foot) -> Option<f64> {
        self.strands[self.sides[foot.chord].strand].1
    }

    /// The place this far on from a foot, or else the end of its strand.
    pub fn ahead(&self, from: &Foot, length: f64, point: &Vector3<f64>) -> Foot {
        let (chords, period) = &self.strands[self.sides[from.chord].strand];
        let (sides, mut length) = (&self.sides[chords.clone()], self.length_at(from) + length);
        if let Some(period) = period {
            length = sides[0].start + (length - sides[0].start).rem_euclid(*period);
        }
        let chord = chords.start + sides.partition_point(|side| side.start <= length).max(1) - 1;
        let ProjectedSide { start, length: width, .. } = self.sides[chord];
        let share = ((length - start) / (width + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let foot = Foot { chord, share, distance: 0.0 };
        Foot { distance: (self.point(&foot) - point).xy().norm(), ..foot }
    }

    /// The nearest place on each of eight chords to each of eight points.
    pub fn feet_on(&self, chords: [usize; WIDTH], points: &Block) -> [Foot; WIDTH] {
        std::array::from_fn(|lane| {
            let point = Vector3::new(points[0].0[lane], points[1].0[lane], 0.0);
            let chord = &self.polyline.chords()[chords[lane]];
            let distance = chord.square_distance(&point).sqrt();
            Foot { chord: chords[lane], share: chord.share(&point), distance }
        })
    }
}

/// The local minima of the distance from one point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Minima {
    feet: [Foot; MOST_FEET],
    count: usize,
}

impl Minima {
    pub fn feet(&self) -> &[Foot] {
        &self.feet[..self.count]
    }

    #[inline(always)]
    fn offer(&mut self, foot: Foot) {
        if self.count < MOST_FEET {
            self.feet[self.count] = foot;
            self.count += 1;
        } else if let Some(worst) = self.feet.iter_mut().max_by_key(|foot| foot.distance.to_bits())
            && foot.distance < worst.distance
        {
            *worst = foot;
        }
    }
}

/// For each of eight points, the local minima of its distance that lie within `reach`.
#[apply(vectorized!)]
pub(crate) fn local_minima(
    projected: &Projected,
    points: &Block,
    reach: f64,
    minima: &mut [Minima; WIDTH],
) {
    let (zero, one, limit) = (Lanes::default(), Lanes::splat(1.0), Lanes::splat(reach * reach));
    let (chords, sides) = (projected.polyline.chords(), &projected.sides);
    minima.iter_mut().for_each(|minima| minima.count = 0);
    let mut from = 0;
    while let Some((leaf, next)) = projected.polyline.leaf_within::<2>(from, points, limit) {
        from = next;
        for index in leaf {
            let (chord, along) = (&chords[index], &chords[index].along);
            let [x, y] = [points[0] - chord.from.x, points[1] - chord.from.y];
            let ahead = (x * along.x + y * along.y) * chord.inverse_square;
            let share = ahead.max(zero).min(one);
            let [across_x, across_y] = [x - share * along.x, y - share * along.y];
            let mut square = across_x * across_x + across_y * across_y;
            if !square.any_below(limit) {
                continue;
            }
            // A corner is a minimum if the distance grows along both its sides. The later counts it.
            if sides[index].is_joined {
                let before = &chords[index - 1].along;
                let falls_back = (x * before.x + y * before.y).if_below(zero, limit, square);
                square = zero.if_below(ahead, square, falls_back);
            }
            if sides.get(index + 1).is_some_and(|side| side.is_joined) {
                square = ahead.if_below(one, square, limit);
            }
            let distance = square.sqrt();
            for (lane, minima) in minima.iter_mut().enumerate() {
                if square.0[lane] < reach * reach {
                    minima.offer(Foot {
                        chord: index,
                        share: share.0[lane],
                        distance: distance.0[lane],
                    });
                }
            }
        }
    }
}
