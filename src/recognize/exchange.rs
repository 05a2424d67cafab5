//! The step that makes the worst of some linearised gaps least.
//!
//! That is a linear programme in the step and the bound, solved here by the dual simplex method:
//! a few gaps are held level, and the worst of the others is exchanged for one of them until none
//! is worse.

use super::gap::{Freedom, Gap, Quadratic};
use nalgebra::{Vector3, Vector4};

/// About eight exchanges are usual.
const MAX_EXCHANGES: usize = 40;
/// The worst gap is near enough to the level of the held ones within this factor.
const LEVEL: f64 = 1.005;
/// A smaller pivot, against the others that sum to 1, would wreck the basis.
const LEAST_PIVOT: f64 = 1e-9;

/// The step from `eye` and the worst gap after it. `squares` is the plain sum over `gaps`.
pub(super) fn minimax_step(
    gaps: &[Gap],
    squares: &Quadratic,
    eye: &Vector3<f64>,
    freedom: Freedom,
) -> Option<(Vector3<f64>, f64)> {
    let mut vertex = squares.step(eye, freedom, 0.0)?.push(0.0);
    let mut edges = first_edges(squares, gaps.len(), freedom)?;
    let edges = &mut edges[..if freedom == Freedom::Free { 4 } else { 3 }];
    let mut best = (vertex.xyz(), f64::INFINITY);
    for _ in 0..MAX_EXCHANGES {
        let (worst, gradient) = worst_gap(gaps, &vertex.xyz())?;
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

/// The length of the worst gap after `step`, and its gradient.
fn worst_gap(gaps: &[Gap], step: &Vector3<f64>) -> Option<(f64, Vector3<f64>)> {
    let step = step.push(1.0);
    let (mut most, mut worst) = (0.0, None);
    for gap in gaps {
        let along = if gap.is_pinned() { gap.along.dot(&step) } else { 0.0 };
        let square = gap.across.dot(&step).powi(2) + along * along;
        if square >= most {
            (most, worst) = (square, Some(gap));
        }
    }
    let (gap, length) = (worst?, most.sqrt());
    let slope = gap.across * gap.across.dot(&step) + gap.along * gap.along.dot(&step);
    Some((length, slope.xyz() / (length + f64::MIN_POSITIVE)))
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
        let squares = Quadratic::of(&gaps);
        for freedom in [Freedom::Free, Freedom::Parallel] {
            let (step, worst) = minimax_step(&gaps, &squares, &Vector3::zeros(), freedom).unwrap();
            assert_relative_eq!(step, Vector3::new(0.0, -0.75, 0.0), epsilon = 5e-3);
            assert_relative_eq!(worst, 0.25, max_relative = LEVEL - 1.0);
        }
    }
}
