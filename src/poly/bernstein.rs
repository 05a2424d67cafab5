//! Polynomials in the Bernstein basis on [0, 1], with numbers or vectors as coefficients.

use crate::limits;
use std::ops::{Add, Mul};
use std::sync::OnceLock;

/// The highest degree in use: that of a product of two curves' coordinates.
const MAX_DEGREE: usize = 2 * limits::DEGREE;

/// Anything that can be averaged.
pub(crate) trait Coefficient: Copy + Add<Output = Self> + Mul<f64, Output = Self> {}
impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Coefficient for T {}

/// Row `degree` of Pascal's triangle, shared by every caller.
pub(crate) fn binomials(degree: usize) -> &'static [f64] {
    static ROWS: [OnceLock<Vec<f64>>; MAX_DEGREE + 1] = [const { OnceLock::new() }; MAX_DEGREE + 1];
    ROWS[degree].get_or_init(|| {
        let mut row = vec![1.0; degree + 1];
        for length in 2..=degree {
            for k in (1..length).rev() {
                row[k] += row[k - 1];
            }
        }
        row
    })
}

/// De Casteljau's algorithm. `piece` becomes the part on [0, u], and `rest` the part on [u, 1].
pub(crate) fn split<T: Coefficient>(piece: &mut [T], rest: &mut [T], u: f64) {
    rest.copy_from_slice(piece);
    subdivide(piece, rest, |a, b| a * (1.0 - u) + b * u);
}

/// [`split`] at one half.
#[inline(always)]
pub(crate) fn halve<T: Coefficient>(piece: &mut [T], rest: &mut [T]) {
    rest.copy_from_slice(piece);
    subdivide(piece, rest, midpoint);
}

#[inline(always)]
fn midpoint<T: Coefficient>(a: T, b: T) -> T {
    (a + b) * 0.5
}

/// Both slices start as copies of the whole piece.
#[inline(always)]
fn subdivide<T: Copy>(piece: &mut [T], rest: &mut [T], between: impl Fn(T, T) -> T) {
    // Two levels a pass, which halves the trips through memory.
    let mut level = 1;
    while level + 1 < piece.len() {
        let row = &mut rest[..=piece.len() - level];
        let (mut upper, mut lower) = (row[1], between(row[0], row[1]));
        piece[level] = lower;
        for k in 2..row.len() {
            let next = between(upper, row[k]);
            row[k - 2] = between(lower, next);
            (upper, lower) = (row[k], next);
        }
        row[row.len() - 2] = lower;
        piece[level + 1] = row[0];
        level += 2;
    }
    if level < piece.len() {
        rest[0] = between(rest[0], rest[1]);
        piece[level] = rest[0];
    }
}

/// Replaces the piece on top of `stack` by its two halves, the first half on top.
#[inline(always)]
pub(crate) fn halve_top<T: Coefficient>(stack: &mut Vec<T>, length: usize) {
    let start = stack.len() - length;
    stack.extend_from_within(start..);
    let (second, first) = stack[start..].split_at_mut(length);
    subdivide(first, second, midpoint);
}

/// Whether the piece on top of `stack` is shown to be positive on [0, 1], within this many
/// halvings. If so, it is popped.
pub(crate) fn stays_positive(stack: &mut Vec<f64>, length: usize, halvings: usize) -> bool {
    let start = stack.len() - length;
    if stack[start..].iter().all(|&value| value > 0.0) {
        stack.truncate(start);
        return true;
    }
    if halvings == 0 || stack[start] <= 0.0 || stack[start + length - 1] <= 0.0 {
        return false;
    }
    halve_top(stack, length);
    stays_positive(stack, length, halvings - 1) && stays_positive(stack, length, halvings - 1)
}

/// The value at `u`.
#[inline(always)]
pub(crate) fn evaluate<T: Coefficient>(piece: &[T], u: f64) -> T {
    let mut power = 1.0;
    let mut sum = piece[0];
    for (&coefficient, binomial) in piece[1..].iter().zip(&binomials(piece.len() - 1)[1..]) {
        power *= u;
        sum = sum * (1.0 - u) + coefficient * (binomial * power);
    }
    sum
}

/// By Descartes' rule this bounds the roots in (0, 1), and exceeds their number by an even one.
/// Zero counts as positive, as if the polynomial were raised by a hair.
#[inline(always)]
pub(crate) fn sign_changes(piece: &[f64]) -> usize {
    piece.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_of_a_power_are_its_blossoms_at_every_degree() {
        // The blossom of (1 + u)ⁿ is the product of 1 + uᵢ, and these numbers round nowhere.
        for degree in 0..=12 {
            let blossoms = |from: f64, to: f64| -> Vec<f64> {
                (0..=degree).map(|k| (1.0 + from).powi(degree - k) * (1.0 + to).powi(k)).collect()
            };
            let (mut piece, mut rest) = (blossoms(0.0, 1.0), blossoms(0.0, 0.0));
            split(&mut piece, &mut rest, 0.25);
            assert_eq!((piece, rest), (blossoms(0.0, 0.25), blossoms(0.25, 1.0)));
        }
    }
}
