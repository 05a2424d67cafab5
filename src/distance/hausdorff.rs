//! The directed Hausdorff distance, by adaptive sampling.
//!
//! Each chord of the source is probed at its ends and middle against true closest points. A stretch
//! is halved for as long as it may hold a larger distance than the best so far, which maximises
//! every peak that matters. The result is attained, so it is a lower bound. That it is also the
//! maximum rests on an estimate of what lies between three probes; `bounds` proves it instead.

use super::extent::Ball;
use super::trace::Trace;
use crate::lanes::{WIDTH, gather, lane_of};
use crate::path::closest::{Accuracy, Feet};
use crate::path::polyline::Chord;
use nalgebra::Vector3;

/// A parabola overshoots three samples by at most an eighth of their second difference. Four times
/// that covers the terms that three samples cannot show.
const OVERSHOOT: f64 = 0.5;
/// An S-shaped offset has no second difference, so whole chords also allow for this share of the
/// first difference.
const WOBBLE: f64 = 0.1;
/// Peaks are not chased within this many times the rounding error, where they are noise.
const NOISE: f64 = 100.0;
/// After this many halvings a stretch is as short as a position can tell.
const MAX_ROUNDS: usize = 45;
/// Concentric circles, where every point is a peak, need a few hundred probes a chord at most.
const MAX_PROBES_PER_CHORD: usize = 2_000;
/// The probes that climb peaks are capped in all too, which bounds the memory on a long curve.
const MAX_EXTRA_PROBES: usize = 2_000_000;

/// A point of the source and its foot on the target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    /// On the source.
    pub position: f64,
    pub point: Vector3<f64>,
    /// The foot's position on the target.
    pub foot: f64,
    /// The target's chord at or beside the foot.
    pub chord: usize,
    /// From the foot to the point.
    pub offset: Vector3<f64>,
    /// The target's tangent at the foot, not of unit length.
    pub tangent: Vector3<f64>,
    /// The z of the point and of the foot, which flat traces carry along.
    pub heights: [f64; 2],
    /// The length of `offset`.
    pub distance: f64,
    pub is_in_window: bool,
}

/// The farthest that one curve gets from another.
#[derive(Clone, Debug)]
pub(crate) struct Directed {
    pub distance: f64,
    /// Where it is attained, unless it is infinite or the window is empty.
    pub witness: Option<Probe>,
    /// The first `in_order` follow the source from end to end. The rest climb peaks.
    pub probes: Vec<Probe>,
    pub in_order: usize,
    /// A cap was reached, so the distance may be larger.
    pub gave_up: bool,
}

/// The distance from the part of `from` inside `window` to all of `to`.
pub(crate) fn directed(
    from: &Trace,
    to: &Trace,
    window: Option<&Ball>,
    accuracy: Accuracy,
) -> Directed {
    let result =
        Directed { distance: 0.0, witness: None, probes: Vec::new(), in_order: 0, gave_up: false };
    if to.chords().is_empty() || window.is_none() && from.is_clipped {
        return Directed { distance: f64::INFINITY, ..result };
    }
    let rivals = Vec::with_capacity(2 * WIDTH);
    let mut search = FarthestSearch { from, to, window, accuracy, result, rivals };
    search.run();
    search.result
}

/// Three probes: the ends and the middle of a stretch of the source.
type Bracket = [usize; 3];

struct FarthestSearch<'a> {
    from: &'a Trace,
    to: &'a Trace,
    window: Option<&'a Ball>,
    accuracy: Accuracy,
    result: Directed,
    /// Scratch space for the chords that may be nearer than a probe's foot.
    rivals: Vec<usize>,
}

impl FarthestSearch<'_> {
    fn run(&mut self) {
        let (mut stretches, mut positions) = self.first_stretches();
        self.result.in_order = positions.len();
        self.result.probes.reserve(positions.len() + 8 * WIDTH);
        let most = positions.len() + (MAX_PROBES_PER_CHORD * stretches.len()).min(MAX_EXTRA_PROBES);
        let mut halves = Vec::with_capacity(stretches.len());
        for round in 0..MAX_ROUNDS {
            let known = self.result.probes.len();
            self.probe(&positions);
            if round == 0 {
                self.mend_jumps();
            }
            self.raise_best(known);
            positions.clear();
            let wobble = if round == 0 { WOBBLE } else { 0.0 };
            for stretch in
                stretches.drain(..).filter(|&stretch| self.may_hold_more(stretch, wobble))
            {
                for pair in stretch.windows(2) {
                    halves.push([pair[0], self.result.probes.len() + positions.len(), pair[1]]);
                    let [a, b] = [0, 1].map(|end| self.result.probes[pair[end]].position);
                    positions.push((a + b) / 2.0);
                }
            }
            std::mem::swap(&mut stretches, &mut halves);
            self.result.gave_up = self.result.probes.len() + positions.len() > most;
            if stretches.is_empty() || self.result.gave_up {
                return;
            }
        }
    }

    fn first_stretches(&self) -> (Vec<Bracket>, Vec<f64>) {
        let chords = self.from.chords();
        let mut stretches = Vec::with_capacity(chords.len());
        let mut positions = Vec::with_capacity(2 * chords.len() + WIDTH);
        for chord in chords.iter().filter(|chord| self.window.is_none_or(|ball| ball.meets(chord)))
        {
            if positions.last() != Some(&chord.span[0]) {
                positions.push(chord.span[0]);
            }
            let last = positions.len() - 1;
            stretches.push([last, last + 1, last + 2]);
            positions.extend([chord.position(0.5), chord.span[1]]);
        }
        (stretches, positions)
    }

    fn probe(&mut self, positions: &[f64]) {
        let (mut probes, mut hint) = (std::mem::take(&mut self.result.probes), 0);
        for positions in positions.chunks(WIDTH) {
            let points = self.from.path.block(positions);
            let feet = self.to.feet(&points, hint, self.foot_accuracy());
            hint = feet.chords[WIDTH - 1];
            probes.extend(positions.iter().enumerate().map(|(lane, &position)| {
                self.probe_at(position, lane_of(&points, lane), &feet, lane)
            }));
        }
        self.result.probes = probes;
    }

    fn foot_accuracy(&self) -> Accuracy {
        /// Even a first look needs offsets that the next refinement can build on.
        const COARSEST: f64 = 1e-2;
        Accuracy { relative: self.accuracy.relative.min(COARSEST), ..self.accuracy }
    }

    #[inline(always)]
    fn probe_at(&self, position: f64, mut point: Vector3<f64>, feet: &Feet, lane: usize) -> Probe {
        let (mut offset, foot) = (lane_of(&feet.offset, lane), feet.position(lane));
        let heights = [point.z, feet.height.0[lane]];
        if self.to.is_flat {
            (point.z, offset.z) = (0.0, 0.0);
        }
        let distance = offset.norm();
        Probe {
            position,
            point,
            foot,
            chord: feet.chords[lane],
            offset,
            tangent: lane_of(&feet.tangent, lane),
            heights,
            distance,
            is_in_window: self.window.is_none_or(|ball| ball.holds(&point)),
        }
    }

    /// Where neighbouring probes have feet far apart, one may be on the wrong strand, and would
    /// mislead a refinement that builds on the probes.
    fn mend_jumps(&mut self) {
        let mut checked = 0;
        for index in 1..self.result.probes.len() {
            let mut at = index;
            while at >= checked.max(1) && self.jumps_before(at) {
                let [before, after] =
                    [at - 1, at].map(|k| self.on_nearest_strand(self.result.probes[k]));
                let has_moved = before.foot != self.result.probes[at - 1].foot;
                (self.result.probes[at - 1], self.result.probes[at]) = (before, after);
                if !has_moved {
                    checked = index;
                    break;
                }
                at -= 1;
            }
        }
    }

    /// Whether the feet jump, so near the target that the choice between chords may be wrong.
    fn jumps_before(&self, index: usize) -> bool {
        let pair = &self.result.probes[index - 1..=index];
        let is_close = |probe: &Probe| {
            probe.is_in_window && probe.distance < self.to.chords()[probe.chord].sag
        };
        !self.to.polyline.are_neighbours(pair[0].chord, pair[1].chord) && pair.iter().any(is_close)
    }

    /// Any foot may still lie on the wrong strand. A probe that would raise the maximum is first
    /// checked against every strand that could be nearer.
    fn raise_best(&mut self, first_new: usize) {
        let beats = |probe: &Probe, best: f64| probe.is_in_window && probe.distance > best;
        let new = self.result.probes.iter().enumerate().skip(first_new);
        let inside = new.filter(|(_, probe)| probe.is_in_window);
        let highest = inside.max_by_key(|(_, probe)| probe.distance.to_bits()).map(|top| top.0);
        for index in highest.into_iter().chain(first_new..self.result.probes.len()) {
            let is_first = self.result.witness.is_none();
            if beats(&self.result.probes[index], if is_first { -1.0 } else { self.result.distance })
            {
                let probe = self.on_nearest_strand(self.result.probes[index]);
                self.result.probes[index] = probe;
                if is_first || beats(&probe, self.result.distance) {
                    (self.result.distance, self.result.witness) = (probe.distance, Some(probe));
                }
            }
        }
    }

    fn on_nearest_strand(&mut self, mut probe: Probe) -> Probe {
        if probe.distance <= NOISE * self.accuracy.absolute {
            return probe;
        }
        self.rivals.clear();
        self.to.polyline.within(&probe.point, probe.offset.norm(), &mut self.rivals);
        let holds_foot = |chord: &Chord| chord.span[0] < probe.foot && probe.foot < chord.span[1];
        self.rivals.retain(|&index| !holds_foot(&self.to.chords()[index]));
        let point = Vector3::new(probe.point.x, probe.point.y, probe.heights[0]);
        let points = gather(&[point], |&point| point);
        for rivals in self.rivals.chunks(WIDTH) {
            let chords = std::array::from_fn(|lane| rivals[lane.min(rivals.len() - 1)]);
            let feet = self.to.feet_from(&points, chords, self.foot_accuracy());
            for lane in 0..rivals.len() {
                let rival = self.probe_at(probe.position, point, &feet, lane);
                if rival.offset.norm_squared() < probe.offset.norm_squared() {
                    probe = self.on_its_chord(rival);
                }
            }
        }
        probe
    }

    /// A foot may have left the chord from which it was sought.
    #[inline(always)]
    fn on_its_chord(&self, probe: Probe) -> Probe {
        Probe { chord: self.to.polyline.chord_from_guess(probe.chord, probe.foot), ..probe }
    }

    fn may_hold_more(&self, stretch: Bracket, wobble: f64) -> bool {
        let enough =
            self.result.distance * (1.0 + self.accuracy.relative) + NOISE * self.accuracy.absolute;
        let probes = stretch.map(|index| &self.result.probes[index]);
        if self.smooth_bound(probes, wobble).is_some_and(|bound| bound <= enough) {
            return false;
        }
        let [a, middle, b] = probes;
        let mut chord = Chord::new(a.point, b.point, [a.position, b.position]);
        chord.sag = 2.0 * chord.square_distance(&middle.point).sqrt();
        // The distance changes no faster than the point moves.
        let across = |p: &Probe, q: &Probe| p.distance + q.distance + (p.point - q.point).norm();
        let steepest = across(a, middle).max(across(middle, b)) / 2.0 + chord.sag / 4.0;
        if steepest <= enough || self.window.is_some_and(|ball| !ball.meets(&chord)) {
            return false;
        }
        if self.follow_one_strand(probes) {
            return true;
        }
        // Where the target runs twice over one track, feet jump between its strands at random. Any
        // one strand bounds the distance, so try the middle probe's.
        let points = gather(&probes, |probe| probe.point);
        let feet = self.to.feet_from(&points, [middle.chord; WIDTH], self.foot_accuracy());
        let retracked = [0, 1, 2].map(|lane| {
            self.on_its_chord(self.probe_at(probes[lane].position, probes[lane].point, &feet, lane))
        });
        self.smooth_bound(retracked.each_ref(), wobble).is_none_or(|bound| bound > enough)
    }

    #[inline(always)]
    fn follow_one_strand(&self, [a, middle, b]: [&Probe; 3]) -> bool {
        let polyline = &self.to.polyline;
        polyline.are_neighbours(a.chord, middle.chord)
            && polyline.are_neighbours(middle.chord, b.chord)
    }

    /// An estimate from above of the distance on a stretch whose feet follow one strand.
    #[inline(always)]
    fn smooth_bound(&self, probes: [&Probe; 3], wobble: f64) -> Option<f64> {
        let [a, middle, b] = probes;
        let bend = (a.offset + b.offset - 2.0 * middle.offset).norm();
        let slope = (a.offset - b.offset).norm();
        let highest = a.distance.max(middle.distance).max(b.distance);
        self.follow_one_strand(probes).then_some(highest + OVERSHOOT * bend + wobble * slope)
    }
}
