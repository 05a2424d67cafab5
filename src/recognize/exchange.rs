//! The step that makes the worst of some linearised gaps least.
//!
//! That is a linear programme in the step and the bound, solved here by the dual simplex method:
//! a few gaps are held level, and the worst of the others is exchanged for one of them until none
//! is worse.

use super::gap::{Freedom, Gap, Quadratic};
use crate::lanes::{Lanes, WIDTH};
use multiversion::multiversion;
use nalgebra::{Vector3, Vector4};

/// About eight exchanges are usual.
const MAX_EXCHANGES: usize = 40;
/// The worst gap is near enough to the level of the held ones within this factor.
const LEVEL: f64 = 1.005;
/// A smaller pivot, against the others that sum to 1, would wreck the basis.
const LEAST_PIVOT: f64 = 1e-9;

/// The step from `eye` and the worst gap after it.
pub(super) fn minimax_step(
    table: &GapTable,
    eye: &Vector3<f64>,
    freedom: Freedom,
) -> Option<(Vector3<f64>, f64)> {
    let mut vertex = table.squares.step(eye, freedom, 0.0)?.push(0.0);
    let mut edges = first_edges(&table.squares, table.gaps.len(), freedom)?;
    let edges = &mut edges[..if freedom == Freedom::Free { 4 } else { 3 }];
    let mut best = (vertex.xyz(), f64::INFINITY);
    for _ in 0..MAX_EXCHANGES {
        let (worst, gradient) = table.worst_after(&vertex.xyz())?;
        if worst < best.1 {
            best = (vertex.xyz(), worst);
        }
        if best.1 <= LEVEL * vertex.w {
            break;
        }
        let constraint = gradient.push(-1.0);
        // Of the held gaps, release the one whose multiplier, −edge.w, reaches zero first.
        let ratio = |edge: &Vector4<f64>| -edge.w / constraint.dot(edge);
        let leaving = (0..edges.len()).filter(|&index| constraint.dot(&edges[index]) > LEAST_PIVOT);
        let Some(leaving) = leaving.min_by(|&a, &b| ratio(&edges[a]).total_cmp(&ratio(&edges[b])))
        else {
            break;
        };
        let entering = edges[leaving] / constraint.dot(&edges[leaving]);
        edges.iter_mut().for_each(|edge| *edge -= entering * constraint.dot(edge));
        edges[leaving] = entering;
        vertex -= entering * (worst - vertex.w);
    }
    Some(best).filter(|best| best.1.is_finite())
}

/// The columns of the inverse of a first basis. The worst gap is at least the root-mean-square one,
/// which is at least the distance from the least-squares step in the normal matrix's metric. So the
/// faces of a regular simplex about that step are constraints that hold anyway.
fn first_edges(squares: &Quadratic, count: usize, freedom: Freedom) -> Option<[Vector4<f64>; 4]> {
    let mut spread = squares.inverse(freedom, 0.0)? * count as f64;
    let corners = match freedom {
        Freedom::Free => [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]],
        Freedom::Parallel => {
            spread.m33 = 1.0;
            [[2.0, 0.0, 0.0], [-1.0, 3f64.sqrt(), 0.0], [-1.0, -3f64.sqrt(), 0.0], [1.0, 0.0, 0.0]]
        }
    };
    let root = spread.cholesky()?.unpack();
    let share = if freedom == Freedom::Free { 1.0 / 4.0 } else { 1.0 / 3.0 };
    Some(
        corners
            .map(|corner| (root * Vector3::from(corner).normalize() * (1.0 - share)).push(-share)),
    )
}

/// Gaps, laid out to find the worst of them quickly.
pub(super) struct GapTable<'a> {
    gaps: &'a [Gap],
    /// The `across` rows, eight to a block.
    blocks: Vec<[Lanes; 4]>,
    pinned: Vec<&'a Gap>,
    pub squares: Quadratic,
}

impl<'a> GapTable<'a> {
    pub fn new(gaps: &'a [Gap]) -> Self {
        let mut blocks = vec![[Lanes::default(); 4]; gaps.len().div_ceil(WIDTH)];
        for (index, gap) in gaps.iter().enumerate() {
            for (entry, lanes) in blocks[index / WIDTH].iter_mut().enumerate() {
                lanes.0[index % WIDTH] = gap.across[entry];
            }
        }
        let pinned = gaps.iter().filter(|gap| gap.is_pinned()).collect();
        Self { gaps, blocks, pinned, squares: Quadratic::of(gaps) }
    }

    /// The length of the worst gap after `step`, and its gradient.
    fn worst_after(&self, step: &Vector3<f64>) -> Option<(f64, Vector3<f64>)> {
        let step = step.push(1.0);
        let square = |gap: &Gap| gap.across.dot(&step).powi(2) + gap.along.dot(&step).powi(2);
        let widest = self.gaps.get(widest_across(&self.blocks, &step))?;
        let gap = self
            .pinned
            .iter()
            .fold(widest, |worst, gap| if square(gap) > square(worst) { gap } else { worst });
        let length = square(gap).sqrt();
        let slope = gap.across * gap.across.dot(&step) + gap.along * gap.along.dot(&step);
        Some((length, slope.xyz() / (length + f64::MIN_POSITIVE)))
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn widest_across(blocks: &[[Lanes; 4]], step: &Vector4<f64>) -> usize {
    let (mut most, mut winner) = (Lanes::default(), Lanes::default());
    let mut index = Lanes::from_fn(|lane| lane as f64);
    for row in blocks {
        let across = row[0] * step.x + row[1] * step.y + row[2] * step.z + row[3];
        winner = most.if_below(across * across, index, winner);
        most = (across * across).max(most);
        index = index + WIDTH as f64;
    }
    let lane =
        (1..WIDTH).fold(0, |best, lane| if most.0[lane] > most.0[best] { lane } else { best });
    winner.0[lane] as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_best_parabola_to_a_cubic_is_chebyshevs() {
        // On [−1, 1], x³ − 3x/4 is the monic cubic of least height, which is 1/4.
        let gaps: Vec<Gap> = (-100..=100)
            .map(|step| f64::from(step) / 100.0)
            .map(|x| Gap {
                across: Vector4::new(1.0, x, x * x, x * x * x),
                along: Vector4::zeros(),
            })
            .collect();
        let table = GapTable::new(&gaps);
        for freedom in [Freedom::Free, Freedom::Parallel] {
            let (step, worst) = minimax_step(&table, &Vector3::zeros(), freedom).unwrap();
            assert_relative_eq!(step, Vector3::new(0.0, -0.75, 0.0), epsilon = 5e-3);
            assert_relative_eq!(worst, 0.25, max_relative = LEVEL - 1.0);
        }
    }
}
