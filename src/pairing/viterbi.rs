//! Pairs the image's points with the projection, in order.
//!
//! Nearest points jump between the strands of a coil, and a distant tangle passes near everything.
//! So each point is offered every strand that passes near it, and Viterbi's algorithm picks the
//! sequence whose feet also advance as the points do. That is how a GPS track is matched to a map.
//! A foot may skip or turn back, at a price, so the pairing survives a hidden loop and can say how
//! much of it is out of order.

use super::outline::{Link, Mark};
use super::projected::{Foot, Minima, Projected, local_minima};
use crate::lanes::{WIDTH, gather};

/// Feet may advance this many times as far as the points do: sparse points cut the bends.
const STRETCH: f64 = 1.5;
/// A length that is skipped or retraced costs as much as this share of it in distance.
pub(crate) const DISORDER_PRICE: f64 = 0.5;
/// No jump costs more than this many points that match nothing.
const JUMP: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Radii {
    /// Strands within this distance of a point are offered to it.
    pub reach: f64,
    /// A point further than this from its foot matches nothing, and costs no more.
    pub cap: f64,
    /// The error in a length along the image.
    pub resolution: f64,
    /// The mean step of the list. A hairpin of about that length can hide between any two points.
    pub spacing: f64,
}

/// A point's foot, and how the pairing got there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pair {
    pub foot: Foot,
    /// The signed length of the projection that the pairing passes over since the point before, in
    /// step with the image or hidden in a gap. It is zero where the pairing jumps.
    pub swept: f64,
    /// The length that is skipped or retraced since the point before.
    pub disorder: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pairing {
    /// One for each mark.
    pub pairs: Vec<Pair>,
    /// The capped distances, and the price of the disorder.
    pub cost: f64,
    /// Whether the last chain runs against the track.
    pub is_reversed: bool,
}

/// One way to pair the points so far.
#[derive(Clone, Copy)]
struct State {
    pair: Pair,
    cost: f64,
    /// Its predecessor among all states.
    back: usize,
}

/// Memory that is reused from one pairing to the next.
#[derive(Default)]
pub(crate) struct Viterbi {
    /// The feet that are offered, mark after mark, and where each mark's end.
    offers: Vec<Foot>,
    ends: Vec<usize>,
    trellises: [Vec<State>; 2],
}

impl Viterbi {
    /// Each chain runs in the direction that suits it best, unless `is_reversed` says which. `None`
    /// if nothing of the track is in sight.
    pub fn pair(
        &mut self,
        projected: &Projected,
        marks: &[Mark],
        radii: Radii,
        is_reversed: Option<bool>,
    ) -> Option<Pairing> {
        if projected.sides.is_empty() {
            return None;
        }
        self.offer(projected, marks, radii.reach);
        // The curves of a set run any way they like, so there a chain has no one direction.
        let is_reversed = if projected.is_network() { Some(false) } else { is_reversed };
        let mut pairing = Pairing { pairs: Vec::with_capacity(marks.len()), ..Pairing::default() };
        for chain in marks.chunk_by(|_, next| next.link != Link::Start) {
            let first = pairing.pairs.len();
            let offers =
                |rank: usize| &self.offers[self.ends[first + rank]..self.ends[first + rank + 1]];
            let mut best = (f64::INFINITY, 0, 0);
            for (way, states) in self.trellises.iter_mut().enumerate() {
                if is_reversed.is_none_or(|is_reversed| is_reversed == (way == 1)) {
                    let pairer = ChainPairer { projected, radii, sign: [1.0, -1.0][way] };
                    let last = pairer.fill(states, chain, offers);
                    if states[last].cost < best.0 {
                        best = (states[last].cost, way, last);
                    }
                }
            }
            let (cost, way, mut at) = best;
            for _ in chain {
                let state = self.trellises[way].get(at)?;
                pairing.pairs.push(state.pair);
                at = state.back;
            }
            pairing.pairs[first..].reverse();
            (pairing.cost, pairing.is_reversed) = (pairing.cost + cost, way == 1);
        }
        Some(pairing)
    }

    fn offer(&mut self, projected: &Projected, marks: &[Mark], reach: f64) {
        self.offers.clear();
        self.ends.clear();
        self.offers.reserve(2 * marks.len());
        self.ends.reserve(marks.len() + 1);
        self.ends.push(0);
        let mut minima = [Minima::default(); WIDTH];
        for (block, marks) in marks.chunks(WIDTH).enumerate() {
            let points = gather(marks, |mark| mark.point);
            local_minima(projected, &points, reach, &mut minima);
            for (lane, (minima, mark)) in minima.iter().zip(marks).enumerate() {
                self.offers.extend_from_slice(minima.feet());
                // A chain has to start somewhere.
                if minima.feet().is_empty() && (mark.link == Link::Start || block + lane == 0) {
                    let nearest = projected.polyline.nearest::<2>(&points, 0);
                    self.offers.push(projected.feet_on(nearest, &points)[lane]);
                }
                self.ends.push(self.offers.len());
            }
        }
    }
}

/// The pairing of one chain in one direction.
struct ChainPairer<'a> {
    projected: &'a Projected,
    radii: Radii,
    sign: f64,
}

impl ChainPairer<'_> {
    /// Fills the trellis, and returns the best of its last states.
    fn fill<'f>(
        &self,
        states: &mut Vec<State>,
        chain: &[Mark],
        offers: impl Fn(usize) -> &'f [Foot],
    ) -> usize {
        let price = |foot: &Foot| foot.distance.min(self.radii.cap);
        let cheapest = |states: &[State], first: usize| {
            (first..states.len()).min_by_key(|&index| states[index].cost.to_bits()).unwrap_or(first)
        };
        states.clear();
        states.reserve(2 * chain.len());
        states.extend(offers(0).iter().map(|&foot| State {
            pair: Pair { foot, ..Pair::default() },
            cost: price(&foot),
            back: 0,
        }));
        let mut first = 0;
        for (rank, [before, mark]) in chain.array_windows().enumerate() {
            let (step, previous) = (mark.along - before.along, first..states.len());
            let leader = cheapest(states, first);
            // How near the leader gets to this point while keeping in order.
            let mut in_order = f64::INFINITY;
            for &foot in offers(rank + 1) {
                let mut best = State { pair: Pair::default(), cost: f64::INFINITY, back: first };
                for back in previous.clone() {
                    let pair = self.follow(&states[back].pair.foot, foot, step, mark.link);
                    let cost = states[back].cost + DISORDER_PRICE * pair.disorder + price(&foot);
                    if back == leader && pair.disorder == 0.0 {
                        in_order = in_order.min(foot.distance);
                    }
                    if cost < best.cost {
                        best = State { pair, cost, back };
                    }
                }
                states.push(best);
            }
            // An outlier, or a bend that the projection lacks, has no minimum where it belongs.
            if in_order > self.radii.resolution {
                let State { pair: from, cost, .. } = states[leader];
                let is_turned = self.projected.is_network() && from.swept < 0.0;
                let ahead = if is_turned { -step } else { self.sign * step };
                let foot = self.projected.ahead(&from.foot, ahead, &mark.point);
                if foot.distance < in_order || states.len() == previous.end {
                    let pair = self.follow(&from.foot, foot, step, mark.link);
                    states.push(State { pair, cost: cost + price(&foot), back: leader });
                }
            }
            first = previous.end;
        }
        cheapest(states, first)
    }

    /// The move from one foot to the next while the image advances by `step`.
    #[inline(always)]
    fn follow(&self, from: &Foot, foot: Foot, step: f64, link: Link) -> Pair {
        let jump = JUMP * self.radii.cap / DISORDER_PRICE;
        let play = 2.0 * self.radii.resolution;
        // A gap hides any length, which round a loop is taken forwards.
        let (expected, most) = match link {
            Link::Gap => (self.projected.period(from).unwrap_or(0.0) / 2.0 - play, f64::INFINITY),
            _ => (step, STRETCH * (step + self.radii.spacing)),
        };
        let is_network = self.projected.is_network();
        let expected = if is_network { 0.0 } else { self.sign * expected };
        let Some(swept) = self.projected.advance(from, &foot, expected) else {
            // A stroke may pass on to another curve where one of the two ends.
            let is_joint =
                [from, &foot].iter().any(|foot| self.projected.to_an_end(foot) <= most + play);
            return Pair { foot, swept: 0.0, disorder: if is_joint { 0.0 } else { jump } };
        };
        let forwards = if is_network { swept.abs() } else { self.sign * swept };
        let excess = (forwards - most).max(-forwards) - play;
        match excess > 0.0 {
            true => Pair { foot, swept: 0.0, disorder: excess.min(jump) },
            false => Pair { foot, swept, disorder: 0.0 },
        }
    }
}
