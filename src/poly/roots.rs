//! The real roots of a Bernstein polynomial in [0, 1], by either solver.
//!
//! Descartes' rule discards the stretches that hold no root, and vouches for the Sturm chain's
//! count. Every simple root is polished on the original coefficients: by Newton's method where that
//! behaves, and else by Brent's.

use super::bernstein::{binomials, evaluate, halve_top, sign_changes};
use super::proxy::Proxy;
use super::{bracket, companion, sturm};

/// Halving this often separates most roots for less than a Sturm chain costs.
const HALVINGS_BEFORE_STURM: usize = 2;
/// After this many halvings a proxy is faithful at every allowed degree.
const MAX_HALVINGS: usize = 10;
/// Descartes' rule overcounts beside complex roots; this many halvings get clear of all but
/// those within a thousandth of the axis.
const VOUCHING_HALVINGS: usize = 10;
/// An eigenvalue of a faithful proxy is at least this near to a simple root.
const EIGENVALUE_ERROR: f64 = 1e-7;
/// Newton's method takes three or four steps from the control polygon's crossing.
const NEWTON_STEPS: usize = 7;
/// After a step this short, the error left is its square: rounding.
const LAST_STEP: f64 = 1e-8;

/// How the real roots of a polynomial are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RootSolver {
    /// A Sturm chain, with the companion matrix as a fall-back when its count is not confirmed.
    #[default]
    Sturm,
    /// Eigenvalues of the balanced companion matrix.
    Companion,
}

/// A solver with its scratch space.
pub(crate) struct RootFinder {
    solver: RootSolver,
    /// The pieces still to be solved, the next one on top.
    stack: Vec<f64>,
    length: usize,
    /// Set once any polynomial has defeated both solvers, so that roots may be missing.
    pub gave_up: bool,
}

impl RootFinder {
    pub fn new(solver: RootSolver) -> Self {
        Self { solver, stack: Vec::new(), length: 0, gave_up: false }
    }

    /// Appends the roots of `piece` to `roots` in ascending order, each raised by `offset`. A root
    /// of even multiplicity may be missed, as rounding can lift it off the axis.
    #[inline(always)]
    pub fn find(&mut self, piece: &[f64], offset: f64, roots: &mut Vec<f64>) {
        if sign_changes(piece) > 0 {
            self.length = piece.len();
            self.stack.extend_from_slice(piece);
            self.solve_top(offset, 0, roots);
        }
    }

    fn top(&self) -> &[f64] {
        &self.stack[self.stack.len() - self.length..]
    }

    fn pop(&mut self) {
        self.stack.truncate(self.stack.len() - self.length);
    }

    fn solve_top(&mut self, start: f64, depth: usize, roots: &mut Vec<f64>) {
        let (known, width) = (roots.len(), 1.0 / f64::from(1 << depth));
        if self.solve_whole(depth, roots) {
            roots[known..].iter_mut().for_each(|root| *root = start + width * *root);
            self.pop();
        } else {
            halve_top(&mut self.stack, self.length);
            self.solve_top(start, depth + 1, roots);
            self.solve_top(start + width / 2.0, depth + 1, roots);
        }
    }

    /// Solves the top piece, or returns false to have it halved.
    fn solve_whole(&mut self, depth: usize, roots: &mut Vec<f64>) -> bool {
        let by_sturm = self.solver == RootSolver::Sturm;
        match sign_changes(self.top()) {
            0 => return true,
            1 if by_sturm => {
                roots.extend(newton(self.top()).or_else(|| self.polish([0.0, 1.0])));
                return true;
            }
            _ if by_sturm && depth < HALVINGS_BEFORE_STURM => return false,
            _ => {}
        }
        let proxy = Proxy::of(self.top());
        if !proxy.is_faithful && depth < MAX_HALVINGS {
            return false;
        }
        if !(by_sturm && self.solve_by_sturm(&proxy, roots)) {
            self.solve_by_companion(&proxy, roots);
        }
        true
    }

    /// Returns false, and adds nothing, unless Descartes' rule confirms that no root is missing.
    fn solve_by_sturm(&mut self, proxy: &Proxy, roots: &mut Vec<f64>) -> bool {
        let known = roots.len();
        sturm::SturmChain::new(proxy.powers()).isolate([-1.0, 1.0], &mut |bracket| {
            roots.extend(self.polish(bracket.map(|x| (x + 1.0) / 2.0)));
        });
        self.stack.extend_from_within(self.stack.len() - self.length..);
        let is_vouched_for = self.most_roots_of_top(VOUCHING_HALVINGS) == roots.len() - known;
        if !is_vouched_for {
            roots.truncate(known);
        }
        is_vouched_for
    }

    /// An upper bound on the number of roots. Consumes the top piece.
    fn most_roots_of_top(&mut self, halvings: usize) -> usize {
        let changes = sign_changes(self.top());
        if changes <= 1 || halvings == 0 {
            self.pop();
            return changes;
        }
        halve_top(&mut self.stack, self.length);
        self.most_roots_of_top(halvings - 1) + self.most_roots_of_top(halvings - 1)
    }

    fn solve_by_companion(&mut self, proxy: &Proxy, roots: &mut Vec<f64>) {
        let Some(eigenvalues) = companion::real_roots(proxy.powers()) else {
            self.gave_up = true;
            return;
        };
        let near_piece = |u: &f64| (-EIGENVALUE_ERROR..=1.0 + EIGENVALUE_ERROR).contains(u);
        for u in eigenvalues.iter().map(|x| (x + 1.0) / 2.0).filter(near_piece) {
            let around = [(u - EIGENVALUE_ERROR).max(0.0), (u + EIGENVALUE_ERROR).min(1.0)];
            // Without a sign change it is a multiple root, or at an end the neighbour's root.
            let is_inside = around[0] > 0.0 && around[1] < 1.0;
            roots.extend(self.polish(around).or(is_inside.then_some(u)));
        }
    }

    fn polish(&self, bracket: [f64; 2]) -> Option<f64> {
        let piece = self.top();
        let noise = 4.0 * f64::EPSILON * piece[0].abs().min(piece[piece.len() - 1].abs());
        bracket::root_in(bracket, noise, |u| evaluate(piece, u))
    }
}

/// The only root of a piece with one sign change, unless Newton's method leaves the piece or dawdles.
fn newton(piece: &[f64]) -> Option<f64> {
    let degree = piece.len() - 1;
    let crossing = piece.windows(2).position(|pair| (pair[0] < 0.0) != (pair[1] < 0.0))?;
    let (before, after) = (piece[crossing], piece[crossing + 1]);
    let mut u = (crossing as f64 + before / (before - after)) / degree as f64;
    let binomials = binomials(degree - 1);
    for _ in 0..NEWTON_STEPS {
        // The last two points of de Casteljau's algorithm give the value and the slope.
        let (mut left, mut right, mut power) = (piece[0], piece[1], 1.0);
        for (pair, binomial) in piece[1..].windows(2).zip(&binomials[1..]) {
            power *= u;
            left = left * (1.0 - u) + pair[0] * (binomial * power);
            right = right * (1.0 - u) + pair[1] * (binomial * power);
        }
        let step = (left + u * (right - left)) / (degree as f64 * (right - left));
        u -= step;
        if !(0.0..=1.0).contains(&u) {
            return None;
        }
        if step.abs() <= LAST_STEP {
            return Some(u);
        }
    }
    None
}
