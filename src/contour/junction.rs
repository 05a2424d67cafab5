//! Decides which lines continue each other. End `2 * n` is the start of line `n`, and the next
//! number is its finish.
//!
//! A shallow crossing thins to two forks with a bridge between them, and a hairpin to one fork with
//! a stem. Such a bridge or stem is two strokes in one, so it becomes part of the junction.

use super::centre::usual_width;
use super::chain::{StrokeLength, turn};
use super::field::Section;
use super::nearby::Nearby;
use super::port::Port;
use super::sets::Sets;
use super::skeleton::Branch;

/// Rounds of absorbing bridges into junctions. In a tangle, one can show that the next is a bridge
/// too.
const ABSORPTIONS: usize = 3;
/// Strokes that only touch, or end in a cusp, stay merged up to this many times as long as if they
/// crossed.
const TOUCHING: f64 = 5.0;
/// The free stem of a fork is the tip of a cusp, however thin, if it is at most this many times as
/// long as the arms would stay merged in a crossing.
const CUSP_REACHES: f64 = 2.5;
/// The tip of a cusp is no longer than this many widths of its arms, however sharp the fork.
const LONGEST_CUSP: f64 = 7.0;
/// Radians. A smaller angle cannot be measured on the arms of a fork.
const LEAST_FORK: f64 = 0.06;
/// Radians. Arms that are further apart form a corner and do not merge.
const WIDEST_FORK: f64 = 1.1;
/// A line this wide, measured by the arms of its fork, holds both of them.
const DOUBLE: StrokeLength = StrokeLength { widths: 1.1, pixels: 0.1 };
/// A short line this wide, measured by the lines that it meets, is a blot.
const BLOT_WIDTH: StrokeLength = StrokeLength { widths: 1.25, pixels: 0.1 };
/// A line that is this many of its own widths long is a stroke, and no blot.
const LONGEST_BLOT: f64 = 6.0;
/// The largest mismatch between ends that go straight on: that of a corner of 50 degrees.
const STRAIGHT: f64 = 0.62;
/// The largest mismatch between straight lines that go on, having no bend to explain it: that of a
/// corner of 25 degrees.
const KINK: f64 = 0.31;
/// The largest mismatch across a break in the ink.
const ALIGNED: f64 = 0.45;
/// The longest break in the ink that a stroke is followed across.
const BREAK: StrokeLength = StrokeLength { widths: 2.0, pixels: 6.0 };
/// Two ways to pair four ends cannot be told apart if their costs are within this ratio.
const TIE: f64 = 1.3;
/// More lines than this meet only in a blot.
const MOST_PORTS: usize = 64;

pub(super) struct Network {
    /// For each end, unless its line is a loop or was absorbed.
    ports: Vec<Option<Port>>,
    /// For each end, unless it is free.
    junctions: Vec<Option<usize>>,
    clusters: Sets,
    count: usize,
}

impl Network {
    /// Empties the lines that are part of a junction. There are `count` junctions.
    pub fn new(branches: &[Branch], lines: &mut [Vec<Section>], count: usize) -> Self {
        let junctions = branches.iter().flat_map(|branch| branch.junctions).collect();
        let ports = branches.iter().zip(&*lines).flat_map(|(branch, line)| {
            [0, 1].map(|end| (line.len() > 1 && !branch.is_closed).then(|| Port::new(line, end)))
        });
        let mut network =
            Self { ports: ports.collect(), junctions, clusters: Sets::new(count), count };
        let mut merged: Vec<usize> =
            (0..lines.len()).filter(|&line| lines[line].len() < 2).collect();
        for round in 0..=ABSORPTIONS {
            for line in merged.drain(..) {
                lines[line].clear();
                network.ports[2 * line..][..2].fill(None);
                if let [Some(a), Some(b)] = branches[line].junctions {
                    network.clusters.join(a, b);
                }
            }
            if round < ABSORPTIONS {
                merged = network.merged_lines(branches, lines);
            }
        }
        network
    }

    /// The ends that meet in each cluster of junctions.
    fn meetings(&mut self) -> Vec<Vec<(usize, Port)>> {
        let mut meetings = vec![Vec::new(); self.count];
        for (end, (port, junction)) in self.ports.iter().zip(&self.junctions).enumerate() {
            if let (Some(port), Some(junction)) = (port, junction) {
                meetings[self.clusters.root(*junction)].push((end, *port));
            }
        }
        meetings.retain(|ends| (1..=MOST_PORTS).contains(&ends.len()));
        meetings
    }

    fn merged_lines(&mut self, branches: &[Branch], lines: &[Vec<Section>]) -> Vec<usize> {
        let (mut forks, mut others) = (vec![None; self.ports.len()], vec![0.0; self.ports.len()]);
        for ends in self.meetings() {
            let ports: Vec<Port> = ends.iter().map(|end| end.1).collect();
            for (&(end, _), fork) in ends.iter().zip(Fork::all(&ports)) {
                let rest = ends.iter().filter(|other| other.0 / 2 != end / 2);
                (forks[end], others[end]) =
                    (fork, rest.map(|other| other.1.width).fold(0.0, f64::max));
            }
        }
        let is_merged = |&line: &usize| {
            let (forks, others) =
                (&forks[2 * line..][..2], others[2 * line].max(others[2 * line + 1]));
            let (length, width) = (branches[line].points.len() as f64, usual_width(&lines[line]));
            let reach: f64 = forks.iter().flatten().map(|fork| fork.reach).sum();
            let arms = forks.iter().flatten().map(|fork| fork.width).fold(0.0, f64::max);
            let is_bridge = forks.iter().all(Option::is_some);
            let is_double = width > DOUBLE.at(arms);
            let is_blot =
                others > 0.0 && width > BLOT_WIDTH.at(others) && length < LONGEST_BLOT * width;
            let is_tip = branches[line].junctions.contains(&None)
                && length <= (CUSP_REACHES * reach).min(LONGEST_CUSP * (arms + 1.0));
            is_blot
                || is_tip
                || length <= reach
                || is_double && (is_bridge || length <= TOUCHING * reach)
        };
        (0..lines.len()).filter(is_merged).collect()
    }

    /// For each end, the end that continues it, and whether it is free.
    pub fn partners(mut self) -> (Vec<Option<usize>>, Vec<bool>) {
        let mut is_free: Vec<bool> = self.junctions.iter().map(Option::is_none).collect();
        let mut partners = vec![None; is_free.len()];
        let link = |partners: &mut [Option<usize>], [a, b]: [usize; 2]| {
            (partners[a], partners[b]) = (Some(b), Some(a))
        };
        for ends in self.meetings() {
            is_free[ends[0].0] = ends.len() == 1;
            let ports: Vec<Port> = ends.iter().map(|end| end.1).collect();
            pair_up(&ports)
                .into_iter()
                .for_each(|pair| link(&mut partners, pair.map(|index| ends[index].0)));
        }
        let left = (0..partners.len()).filter(|&end| partners[end].is_none());
        let (ends, ports): (Vec<_>, Vec<_>) =
            left.filter_map(|end| Some((end, self.ports[end]?))).unzip();
        let clusters: Vec<_> =
            ends.iter().map(|&end| Some(self.clusters.root(self.junctions[end]?))).collect();
        for pair in across_breaks(&ports, &clusters) {
            link(&mut partners, pair.map(|index| ends[index]));
        }
        (partners, is_free)
    }
}

/// Two lines that run together into a third.
#[derive(Clone, Copy)]
struct Fork {
    /// How far they stay merged if they cross.
    reach: f64,
    /// The width of the wider line.
    width: f64,
}

impl Fork {
    /// For each port, the fork of two others that it continues better than any other does.
    fn all(ports: &[Port]) -> Vec<Option<Self>> {
        let onward = |arm: usize| {
            let others = (0..ports.len()).filter(|&other| other != arm);
            let offers = others.map(|other| (ports[arm].mismatch(&ports[other]), other));
            offers.filter(|offer| offer.0 < WIDEST_FORK).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let stems: Vec<Option<usize>> = (0..ports.len()).map(|arm| Some(onward(arm)?.1)).collect();
        let mut forks = vec![None; ports.len()];
        for [a, b] in pairs_of(ports.len()).filter(|&[a, b]| stems[a] == stems[b]) {
            let angle = turn(ports[a].heading, ports[b].heading).abs();
            let width = ports[a].width.max(ports[b].width);
            if let Some(stem) = stems[a].filter(|_| angle < WIDEST_FORK) {
                // Pixels touch when strokes are still one pixel apart.
                forks[stem] = Some(Self { reach: (width + 1.0) / angle.max(LEAST_FORK), width });
            }
        }
        forks
    }
}

fn pairs_of(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| [a, b]))
}

/// The cheapest pairs first, with no index twice.
fn greedily(mut offers: Vec<(f64, [usize; 2])>, count: usize) -> Vec<[usize; 2]> {
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_taken = vec![false; count];
    let take = |&[a, b]: &[usize; 2]| {
        let is_open = !is_taken[a] && !is_taken[b];
        if is_open {
            (is_taken[a], is_taken[b]) = (true, true);
        }
        is_open
    };
    offers.into_iter().map(|offer| offer.1).filter(take).collect()
}

/// Pairs the ends that meet in one junction.
fn pair_up(ports: &[Port]) -> Vec<[usize; 2]> {
    let cost = |[a, b]: [usize; 2]| ports[a].mismatch(&ports[b]);
    // A pair that is worse than the limit costs as much as two ends left alone.
    let total = |pairs: [[usize; 2]; 2]| {
        pairs.map(|pair| cost(pair).min(2.0 * STRAIGHT)).iter().sum::<f64>()
    };
    let mut pairs =
        greedily(pairs_of(ports.len()).map(|pair| (cost(pair), pair)).collect(), ports.len());
    let rival = |[a, b]: [usize; 2], [c, d]: [usize; 2]| {
        std::cmp::min_by([[a, c], [b, d]], [[a, d], [b, c]], |p, q| total(*p).total_cmp(&total(*q)))
    };
    for [p, q] in pairs_of(pairs.len()) {
        let other = rival(pairs[p], pairs[q]);
        if total(other) < total([pairs[p], pairs[q]]) {
            [pairs[p], pairs[q]] = other;
        }
    }
    let is_straight: Vec<bool> = pairs
        .iter()
        .map(|&[a, b]| cost([a, b]) <= (KINK + ports[a].uncertainty(&ports[b])).min(STRAIGHT))
        .collect();
    // Two ends that are all that is left are the sides of a corner or a hairpin.
    let is_corner = ports.len() == 2 * is_straight.iter().filter(|&&is| is).count() + 2;
    let mut is_kept: Vec<bool> = is_straight.iter().map(|&is| is || is_corner).collect();
    // A chain that stops does less harm than one that follows the wrong stroke.
    for [p, q] in pairs_of(pairs.len()).filter(|&[p, q]| is_straight[p] && is_straight[q]) {
        if total(rival(pairs[p], pairs[q])) < TIE * total([pairs[p], pairs[q]]) {
            (is_kept[p], is_kept[q]) = (false, false);
        }
    }
    pairs.into_iter().zip(is_kept).filter_map(|(pair, is_kept)| is_kept.then_some(pair)).collect()
}

/// Pairs the ends that face each other across a short break, unless they met in one cluster.
fn across_breaks(ports: &[Port], clusters: &[Option<usize>]) -> Vec<[usize; 2]> {
    let longest = |port: &Port| BREAK.at(port.width) + port.width;
    let reach = ports.iter().map(longest).fold(1.0, f64::max);
    let nearby = Nearby::new(ports.iter().map(|port| port.point), reach);
    let mut offers = Vec::new();
    for (a, port) in ports.iter().enumerate() {
        for b in nearby
            .around(port.point)
            .filter(|&b| b > a && (clusters[a].is_none() || clusters[a] != clusters[b]))
        {
            let is_near = port.distance(&ports[b]) <= longest(port).min(longest(&ports[b]));
            if is_near && port.mismatch(&ports[b]) <= ALIGNED {
                offers.push((port.mismatch(&ports[b]), [a, b]));
            }
        }
    }
    greedily(offers, ports.len())
}
