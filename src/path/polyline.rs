//! The chords of a path under a tree of boxes: a quick first answer to "which part is nearest?".

use crate::lanes::{Block, Lanes, WIDTH, block, dot};
use nalgebra::Vector3;
use std::ops::Range;

/// Testing this many chords costs about as much as two more levels of the tree would.
const LEAF_SIZE: usize = 8;
/// Chords this close in order belong to one stretch of the curve.
const NEIGHBOURS: usize = 2;

/// A straight stand-in for a short stretch of one piece.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chord {
    pub from: Vector3<f64>,
    pub along: Vector3<f64>,
    pub inverse_square: f64,
    /// The stretch stays within this distance of the chord.
    pub sag: f64,
    /// How much faster the curve runs at its start than on average, and slower at its end.
    pub speed_ratio: f64,
    /// Its first and last position on the path.
    pub span: [f64; 2],
}

impl Chord {
    #[inline(always)]
    pub fn new(from: Vector3<f64>, to: Vector3<f64>, span: [f64; 2]) -> Self {
        let along = to - from;
        let inverse_square = 1.0 / (along.norm_squared() + f64::MIN_POSITIVE);
        Self { from, along, inverse_square, sag: 0.0, speed_ratio: 1.0, span }
    }

    pub fn to(&self) -> Vector3<f64> {
        self.from + self.along
    }

    /// How far along the chord the point nearest to `point` lies, from 0 to 1.
    #[inline(always)]
    pub fn share(&self, point: &Vector3<f64>) -> f64 {
        ((point - self.from).dot(&self.along) * self.inverse_square).clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub fn square_distance(&self, point: &Vector3<f64>) -> f64 {
        (point - self.from - self.along * self.share(point)).norm_squared()
    }

    /// About where the curve is opposite this share of the chord.
    #[inline(always)]
    pub fn position(&self, share: f64) -> f64 {
        self.span[0] + self.width() * share / (self.speed_ratio * (1.0 - share) + share)
    }

    #[inline(always)]
    pub fn width(&self) -> f64 {
        self.span[1] - self.span[0]
    }
}

/// A box around a run of chords. The tree is stored depth first.
#[derive(Clone, Copy, Debug)]
struct ChordBox {
    low: Vector3<f64>,
    high: Vector3<f64>,
    first: usize,
    count: usize,
    /// The node after this one's subtree.
    next: usize,
}

/// Chords in order along a path. Stretches that are too far away to matter are left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polyline {
    chords: Vec<Chord>,
    nodes: Vec<ChordBox>,
    /// The last position of a closed path, where it meets its first.
    seam: Option<f64>,
    /// Whether no stretch is left out between the first chord and the last.
    is_unbroken: bool,
}

impl Polyline {
    /// Replaces the chords by those that `fill` adds, keeping the memory.
    #[inline(always)]
    pub fn rebuild<T>(&mut self, seam: Option<f64>, fill: impl FnOnce(&mut Vec<Chord>) -> T) -> T {
        self.chords.clear();
        self.nodes.clear();
        self.seam = seam;
        let outcome = fill(&mut self.chords);
        self.is_unbroken = self.chords.array_windows().all(|[a, b]| a.span[1] == b.span[0]);
        if !self.chords.is_empty() {
            self.nodes.reserve(2 * self.chords.len().div_ceil(LEAF_SIZE));
            self.add_subtree(0, self.chords.len());
        }
        outcome
    }

    fn add_subtree(&mut self, first: usize, count: usize) -> ChordBox {
        let index = self.nodes.len();
        let from = self.chords[first].from;
        let mut node = ChordBox { low: from, high: from, first, count, next: 0 };
        self.nodes.push(node);
        let mut include = |low: Vector3<f64>, high: Vector3<f64>, margin: f64| {
            node.low = node.low.zip_map(&low, |old, new| lesser(old, new - margin));
            node.high = node.high.zip_map(&high, |old, new| greater(old, new + margin));
        };
        if count <= LEAF_SIZE {
            for chord in &self.chords[first..first + count] {
                let (from, to) = (chord.from, chord.to());
                include(from.zip_map(&to, lesser), from.zip_map(&to, greater), chord.sag);
            }
        } else {
            let half = (count / 2).next_multiple_of(LEAF_SIZE);
            for (first, count) in [(first, half), (first + half, count - half)] {
                let child = self.add_subtree(first, count);
                include(child.low, child.high, 0.0);
            }
        }
        node.next = self.nodes.len();
        self.nodes[index] = node;
        node
    }

    pub fn chords(&self) -> &[Chord] {
        &self.chords
    }

    /// The chord that holds a position, or else the last one before it.
    pub fn chord_at(&self, position: f64) -> usize {
        self.chords.partition_point(|chord| chord.span[0] <= position).saturating_sub(1)
    }

    /// [`Self::chord_at`], which is quicker when `guess` is right.
    #[inline(always)]
    pub fn chord_from_guess(&self, guess: usize, position: f64) -> usize {
        let [start, end] = self.chords[guess].span;
        if start <= position && position < end { guess } else { self.chord_at(position) }
    }

    /// Whether chord `index` starts where the one before it ends.
    pub fn is_joined(&self, index: usize) -> bool {
        match index.checked_sub(1) {
            Some(before) => self.chords[before].span[1] == self.chords[index].span[0],
            None => {
                let last = self.chords[self.chords.len() - 1].span[1];
                self.chords[0].span[0] == 0.0 && self.seam == Some(last)
            }
        }
    }

    /// Whether two chords lie a step or two apart on one unbroken stretch.
    #[inline(always)]
    pub fn are_neighbours(&self, a: usize, b: usize) -> bool {
        let (low, high, count) = (a.min(b), a.max(b), self.chords.len());
        if high - low <= NEIGHBOURS {
            return self.is_unbroken || (low..high).all(|index| self.is_joined(index + 1));
        }
        count + low - high <= NEIGHBOURS
            && (high + 1..count).chain(0..low + 1).all(|index| self.is_joined(index))
    }

    /// The nearest chord to each of eight points. `hint` is a chord near the first of them. The
    /// polyline must not be empty.
    #[inline(always)]
    pub fn nearest<const D: usize>(&self, points: &Block, hint: usize) -> [usize; WIDTH] {
        let (mut best, mut winner) = (Lanes::splat(f64::INFINITY), Lanes::default());
        // A near chord first lets most boxes be skipped.
        let warm = hint.min(self.chords.len() - 1) / LEAF_SIZE * LEAF_SIZE;
        self.visit_leaf::<D>(warm, points, &mut best, &mut winner);
        let mut from = 0;
        while let Some((leaf, next)) = self.leaf_within::<D>(from, points, best) {
            if leaf.start != warm {
                self.visit_leaf::<D>(leaf.start, points, &mut best, &mut winner);
            }
            from = next;
        }
        winner.0.map(|index| index as u32 as usize)
    }

    /// The next leaf whose box is nearer to one of the points than the root of its `squares`: its
    /// chords, and the node from which to go on. The first call starts from node 0.
    #[inline(always)]
    pub fn leaf_within<const D: usize>(
        &self,
        mut index: usize,
        points: &Block,
        squares: Lanes,
    ) -> Option<(Range<usize>, usize)> {
        loop {
            let node = self.nodes.get(index)?;
            let outside = block(|axis| {
                let below = Lanes::splat(node.low[axis]) - points[axis];
                below.max(points[axis] - node.high[axis]).max(Lanes::default())
            });
            if !dot::<D>(&outside, &outside).any_below(squares) {
                index = node.next;
            } else if node.count <= LEAF_SIZE {
                return Some((node.first..node.first + node.count, index + 1));
            } else {
                index += 1;
            }
        }
    }

    #[inline(always)]
    fn visit_leaf<const D: usize>(
        &self,
        first: usize,
        points: &Block,
        best: &mut Lanes,
        winner: &mut Lanes,
    ) {
        let mut index = Lanes::splat(first as u32 as f64);
        for chord in &self.chords[first..(first + LEAF_SIZE).min(self.chords.len())] {
            let offset = block(|axis| points[axis] - chord.from[axis]);
            let along = block(|axis| Lanes::splat(chord.along[axis]));
            let share = dot::<D>(&offset, &along) * chord.inverse_square;
            let share = share.max(Lanes::default()).min(Lanes::splat(1.0));
            let across = block(|axis| offset[axis] - along[axis] * share);
            let square = dot::<D>(&across, &across);
            *winner = square.if_below(*best, index, *winner);
            *best = square.min(*best);
            index = index + 1.0;
        }
    }

    /// Appends every chord whose stretch of the curve may come within `radius` of `point`.
    pub fn within(&self, point: &Vector3<f64>, radius: f64, found: &mut Vec<usize>) {
        self.search(
            |low, high| {
                let inside = point.zip_map(low, greater).zip_map(high, lesser);
                (point - inside).norm_squared() <= radius * radius
            },
            |index, chord| {
                if chord.square_distance(point) <= (radius + chord.sag).powi(2) {
                    found.push(index);
                }
            },
        );
    }

    /// Visits the chords in every leaf whose box, and whose ancestors' boxes, pass `may_hold`.
    pub fn search(
        &self,
        may_hold: impl Fn(&Vector3<f64>, &Vector3<f64>) -> bool,
        mut visit: impl FnMut(usize, &Chord),
    ) {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            if !may_hold(&node.low, &node.high) {
                index = node.next;
                continue;
            }
            if node.count <= LEAF_SIZE {
                (node.first..node.first + node.count).for_each(|k| visit(k, &self.chords[k]));
            }
            index += 1;
        }
    }
}

/// `f64::min` without its costly care for NaN.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}
