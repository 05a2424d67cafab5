//! The step that makes the worst of some linearised residuals least.
//!
//! That is a linear programme in the step and the bound, solved here by the dual simplex method:
//! a few residuals are held level, and the worst of the others is exchanged for one of them until
//! none is worse.

use super::quadratic::{MOST_UNKNOWNS, Quadratic, Rows, Step, Sums};
use crate::lanes::{Lanes, WIDTH, vectorized};
use macro_rules_attribute::apply;
use nalgebra::SVector;

/// About three exchanges for each unknown are usual.
const MAX_EXCHANGES_PER_UNKNOWN: usize = 14;
/// The worst residual is near enough to the level of the held ones within this factor.
const LEVEL: f64 = 1.005;
/// A smaller pivot, against the others that sum to 1, would wreck the basis.
const LEAST_PIVOT: f64 = 1e-9;

/// A step, and in the last entry a bound on the residuals.
type Vertex = SVector<f64, { MOST_UNKNOWNS + 1 }>;

/// Residuals of one or two components, laid out to find the worst of them quickly.
pub(crate) struct Table {
    unknowns: usize,
    /// Each component's values and then its slopes, eight residuals at a time.
    lanes: Vec<Lanes>,
    /// Where each eight start, and whether they have a second component.
    blocks: Vec<(usize, bool)>,
    sums: Sums,
}

impl Table {
    pub fn new(unknowns: usize, blocks: usize) -> Self {
        let lanes = Vec::with_capacity(2 * (unknowns + 1) * blocks);
        Self { unknowns, lanes, blocks: Vec::with_capacity(blocks), sums: Sums::new(unknowns) }
    }

    /// Adds residuals that were linearised after the step `taken`.
    #[inline(always)]
    pub fn push(&mut self, first: &Rows, second: Option<&Rows>, taken: &Step) {
        self.blocks.push((self.lanes.len(), second.is_some()));
        for rows in [first].into_iter().chain(second) {
            let slopes = &rows.slopes[..self.unknowns];
            let value = slopes.iter().zip(taken).fold(rows.value, |sum, (&s, &by)| sum - s * by);
            self.lanes.push(value);
            self.lanes.extend_from_slice(slopes);
            self.sums.add(&Rows { value, ..*rows }, Lanes::splat(1.0));
        }
    }

    pub fn squares(&self) -> Quadratic {
        self.sums.total()
    }

    /// No fewer than there are residuals.
    pub fn count(&self) -> usize {
        self.blocks.len() * WIDTH
    }

    /// The best step beyond `forced` in the unknowns that `squares` leaves free, and the worst
    /// residual after both.
    pub fn minimax_step(&self, squares: &Quadratic, forced: &Step) -> Option<(Step, f64)> {
        let mut vertex = (forced + squares.step(0.0)?).push(0.0);
        let mut edges = first_edges(squares, self.count())?;
        let edges = &mut edges[..=squares.unknowns];
        let mut best = (*forced, f64::INFINITY);
        for _ in 0..MAX_EXCHANGES_PER_UNKNOWN * squares.unknowns {
            let (step, level) =
                (vertex.fixed_rows::<MOST_UNKNOWNS>(0).into_owned(), vertex[MOST_UNKNOWNS]);
            let (worst, gradient) = self.worst_after(&step)?;
            if worst < best.1 {
                best = (step, worst);
            }
            if best.1 <= LEVEL * level {
                break;
            }
            let constraint = gradient.push(-1.0);
            // Of the held residuals, release the one whose multiplier reaches zero first.
            let pivots = edges.iter().map(|edge| (constraint.dot(edge), -edge[MOST_UNKNOWNS]));
            let ratios = pivots.enumerate().filter(|(_, (pivot, _))| *pivot > LEAST_PIVOT);
            let ratios = ratios.map(|(index, (pivot, multiplier))| (index, multiplier / pivot));
            let Some((leaving, _)) = ratios.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let entering = edges[leaving] * (1.0 / constraint.dot(&edges[leaving]));
            edges.iter_mut().for_each(|edge| *edge -= entering * constraint.dot(edge));
            edges[leaving] = entering;
            vertex -= entering * (worst - level);
        }
        Some(best).filter(|best| best.1.is_finite())
    }

    /// The length of the worst residual after `step`, and its gradient.
    fn worst_after(&self, step: &Step) -> Option<(f64, Step)> {
        let index = worst_index(self, step);
        let (start, has_second) = *self.blocks.get(index / WIDTH)?;
        let (mut square, mut gradient) = (0.0, Step::zeros());
        let components = self.lanes[start..].chunks(self.unknowns + 1);
        for rows in components.take(1 + usize::from(has_second)) {
            let entry = |k: usize| rows.get(k).map_or(0.0, |lanes| lanes.0[index % WIDTH]);
            let slopes = Step::from_fn(|unknown, _| entry(unknown + 1));
            let value = entry(0) + slopes.dot(step);
            (square, gradient) = (square + value * value, gradient + slopes * value);
        }
        Some((square.sqrt(), gradient * (1.0 / (square.sqrt() + f64::MIN_POSITIVE))))
    }
}

/// The columns of the inverse of a first basis. The worst residual is at least the root-mean-square
/// one, which is at least the distance from the least-squares step in the normal matrix's metric.
/// So the faces of a regular simplex about that step are constraints that hold anyway.
fn first_edges(squares: &Quadratic, count: usize) -> Option<[Vertex; MOST_UNKNOWNS + 1]> {
    let mut spread = squares.inverse(0.0)? * count as f64;
    (squares.unknowns..MOST_UNKNOWNS).for_each(|unused| spread[(unused, unused)] = 1.0);
    let (root, n) = (spread.cholesky()?.unpack(), squares.unknowns as f64);
    let diagonal = root * Step::from_fn(|k, _| f64::from(k < squares.unknowns)) / n.sqrt();
    let share = 1.0 / (n + 1.0);
    Some(std::array::from_fn(|k| {
        let corner = match k < squares.unknowns {
            true => {
                root.column(k) * (1.0 + 1.0 / n).sqrt() - diagonal * (((n + 1.0).sqrt() + 1.0) / n)
            }
            false => diagonal,
        };
        (corner * (1.0 - share)).push(-share)
    }))
}

#[apply(vectorized!)]
fn worst_index(table: &Table, step: &Step) -> usize {
    let (mut most, mut winner) = (Lanes::default(), Lanes::default());
    let mut index = Lanes::from_fn(|lane| lane as f64);
    let (length, step) = (table.unknowns + 1, step.as_slice());
    for &(start, has_second) in &table.blocks {
        let mut square = Lanes::default();
        for component in 0..=usize::from(has_second) {
            let rows = &table.lanes[start + component * length..][..length];
            let mut value = rows[0];
            for (&slope, &by) in rows[1..].iter().zip(step) {
                value = value + slope * by;
            }
            square = square + value * value;
        }
        winner = most.if_below(square, index, winner);
        most = square.max(most);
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
    fn the_best_lower_polynomial_to_a_power_is_chebyshevs() {
        // On [−1, 1] the monic polynomial of degree n and least height has the height 2¹⁻ⁿ.
        for degree in 2..=MOST_UNKNOWNS {
            let mut table = Table::new(degree, 0);
            for block in 0..100 {
                let x = |lane: usize| (block * WIDTH + lane) as f64 / 399.5 - 1.0;
                let power = |k: usize| Lanes::from_fn(|lane| x(lane).powi(k as i32));
                let rows = Rows { value: power(degree), slopes: std::array::from_fn(power) };
                table.push(&rows, None, &Step::zeros());
            }
            // Its second highest coefficient is zero, so holding that there costs nothing.
            let free = (table.squares(), Step::zeros());
            for (squares, forced) in [free, free.0.fixing_last(0.0)] {
                let (step, worst) = table.minimax_step(&squares, &forced).unwrap();
                let height = 2f64.powi(1 - degree as i32);
                assert_relative_eq!(worst, height, max_relative = LEVEL - 1.0);
                assert_relative_eq!(step[degree - 2], -(degree as f64) / 4.0, epsilon = 2e-2);
            }
        }
    }
}
