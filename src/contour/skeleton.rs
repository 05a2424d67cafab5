//! Thins a mask to lines one pixel wide, and cuts them into branches at the junctions.

use super::chain::PixelPoint;
use super::mask::{Mask, steps};

/// Removing spurs can bare new ones, but a third generation is a real stroke being eaten.
const PRUNINGS: usize = 2;
/// The bits of the four neighbours that share a side.
const SIDES: u8 = 0b0101_0101;

/// The pixels from one junction or free end to the next, or once around a loop that has neither.
pub(super) struct Branch {
    pub points: Vec<PixelPoint>,
    /// About half the stroke's width at each point.
    pub depths: Vec<f64>,
    /// The number of the junction at each end, unless the end is free.
    pub junctions: [Option<usize>; 2],
    pub is_closed: bool,
}

struct Skeleton<'a> {
    mask: &'a Mask,
    /// The mask's links between the pixels that are left.
    links: Vec<u8>,
    /// The round of thinning in which each pixel came to the surface, or 0 until then.
    depths: Vec<u16>,
}

/// The branches, and the number of junctions.
pub(super) fn branches(mask: &Mask) -> (Vec<Branch>, usize) {
    let depths = mask.links.iter().map(|link| u16::from(link & SIDES != SIDES)).collect();
    let mut skeleton = Skeleton { mask, links: mask.links.clone(), depths };
    skeleton.thin((0..mask.pixels.len()).filter(|&index| skeleton.depths[index] > 0).collect());
    let mut paths = skeleton.paths();
    for _ in 0..PRUNINGS {
        if !skeleton.prune(&paths) {
            break;
        }
        paths = skeleton.paths();
    }
    let ends = |path: &[usize]| [path[0], path[path.len() - 1]];
    let mut junctions: Vec<usize> = paths.iter().flat_map(|path| ends(path)).collect();
    junctions.retain(|&index| skeleton.degree(index) > 2);
    junctions.sort_unstable();
    junctions.dedup();
    let branch = |path: &Vec<usize>| {
        let is_closed = skeleton.degree(path[0]) == 2;
        let pixels = &path[usize::from(is_closed)..];
        Branch {
            points: pixels.iter().map(|&index| mask.pixels[index].centre()).collect(),
            depths: pixels.iter().map(|&index| skeleton.depths[index].max(1).into()).collect(),
            junctions: ends(path).map(|end| junctions.binary_search(&end).ok()),
            is_closed,
        }
    };
    (paths.iter().map(branch).collect(), junctions.len())
}

/// Whether a pixel with these neighbours is no end, and can go without cutting a line or opening a
/// hole. That is so when Yokoi's connectivity number is 1.
fn is_removable(links: u8) -> bool {
    let gaps = !links;
    let openings = gaps & SIDES & !(gaps.rotate_right(1) & gaps.rotate_right(2));
    openings.is_power_of_two() && !links.is_power_of_two()
}

impl Skeleton<'_> {
    /// Rosenfeld's thinning, which peels the four sides in turn. Only the pixels beside a change
    /// are looked at again, so that the work is linear in the area.
    fn thin(&mut self, mut surface: Vec<usize>) {
        let mut is_listed = vec![false; self.links.len()];
        let mut peeled = Vec::new();
        for round in 1..u16::MAX {
            surface.retain(|&index| {
                is_listed[index] = is_removable(self.links[index]);
                is_listed[index]
            });
            if surface.is_empty() {
                break;
            }
            // In order, the pixels are read from memory much faster.
            surface.sort_unstable();
            for side in [2, 6, 0, 4] {
                let is_peeled = |links: u8| links & (1 << side) == 0 && is_removable(links);
                peeled.extend(surface.iter().filter(|&&index| is_peeled(self.links[index])));
                for index in peeled.drain(..) {
                    for step in steps(self.links[index]) {
                        let next = self.mask.neighbour(index, step);
                        if self.depths[next] == 0 && step % 2 == 0 {
                            self.depths[next] = round + 1;
                        }
                        if !std::mem::replace(&mut is_listed[next], true) {
                            surface.push(next);
                        }
                    }
                    self.remove(index);
                }
            }
        }
    }

    fn remove(&mut self, index: usize) {
        for step in steps(std::mem::take(&mut self.links[index])) {
            self.links[self.mask.neighbour(index, step)] &= !(1 << (step ^ 4));
        }
    }

    /// The links without the diagonals that two other links already make.
    fn ways(&self, index: usize) -> u8 {
        let sides = self.links[index] & SIDES;
        self.links[index] & !(sides.rotate_left(1) | sides.rotate_right(1))
    }

    fn degree(&self, index: usize) -> u32 {
        self.ways(index).count_ones()
    }

    /// A loop ends with its first pixel again.
    fn paths(&self) -> Vec<Vec<usize>> {
        let mut unused: Vec<u8> = (0..self.links.len()).map(|index| self.ways(index)).collect();
        let mut paths = Vec::new();
        for is_loop in [false, true] {
            for start in 0..unused.len() {
                while unused[start] != 0 && (self.degree(start) == 2) == is_loop {
                    let (mut path, mut index) = (vec![start], start);
                    while let Some(step) = steps(unused[index]).next() {
                        unused[index] &= !(1 << step);
                        index = self.mask.neighbour(index, step);
                        unused[index] &= !(1 << (step ^ 4));
                        path.push(index);
                        if self.degree(index) != 2 {
                            break;
                        }
                    }
                    paths.push(path);
                }
            }
        }
        paths
    }

    /// Removes the branches that barely leave the stroke they start in, and says if there were any.
    fn prune(&mut self, paths: &[Vec<usize>]) -> bool {
        let (mut roots, mut spurs) = (Vec::new(), Vec::new());
        for path in paths {
            let (first, last) = (path[0], path[path.len() - 1]);
            let root = match (self.degree(first), self.degree(last)) {
                (1, 3..) => last,
                (3.., 1) => first,
                _ => continue,
            };
            if path.len() <= usize::from(self.depths[root]) * 3 / 2 + 3 {
                spurs.extend(path.iter().filter(|&&index| index != root));
                roots.push(root);
            }
        }
        spurs.iter().for_each(|&index| self.remove(index));
        self.thin(roots);
        !spurs.is_empty()
    }
}
