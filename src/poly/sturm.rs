//! Isolation of real roots by a Sturm chain.
//!
//! The chain is built in double-double arithmetic, since its remainders cancel badly. It can still
//! miscount roots that nearly coincide, so callers confirm the count by other means.

use super::power::{evaluate, largest_magnitude};
use super::proxy::MAX_DEGREE;
use crate::algebra::double_double::DoubleDouble;

/// A remainder this much smaller than the terms that made it is rounding: the chain has reached
/// the greatest common divisor.
const VANISHED: f64 = 1e-28;
/// Enough halvings to come down from a bracket of 1e30 to roots 1e-30 apart.
const MAX_HALVINGS: usize = 200;

type Row<T> = [T; MAX_DEGREE + 1];

/// p, p′ and their successive negated remainders.
pub(super) struct SturmChain {
    members: Row<Row<f64>>,
    lengths: Row<usize>,
    count: usize,
}

impl SturmChain {
    /// The leading coefficient must not be zero, nor the degree above [`MAX_DEGREE`].
    pub fn new(polynomial: &[f64]) -> Self {
        let mut chain = Self { members: Row::default(), lengths: Row::default(), count: 0 };
        let (mut first, mut second) = (Row::<DoubleDouble>::default(), Row::default());
        for (power, &coefficient) in polynomial.iter().enumerate() {
            first[power] = coefficient.into();
            second[power.saturating_sub(1)] = first[power] * DoubleDouble::from(power as f64);
        }
        let mut dividend = &mut first[..polynomial.len()];
        let mut divisor = &mut second[..polynomial.len() - 1];
        chain.push(dividend);
        while !divisor.is_empty() {
            chain.push(divisor);
            let length = negated_remainder(dividend, divisor);
            (dividend, divisor) = (divisor, &mut dividend[..length]);
        }
        chain
    }

    /// Scales the member by a power of two, to keep later ones in range, and records it.
    fn push(&mut self, member: &mut [DoubleDouble]) {
        let rounded = &mut self.members[self.count][..member.len()];
        rounded.iter_mut().zip(&*member).for_each(|(short, long)| *short = long.high);
        let scale = DoubleDouble::unit_scale(largest_magnitude(rounded));
        member.iter_mut().for_each(|coefficient| *coefficient = *coefficient * scale);
        self.lengths[self.count] = member.len();
        self.count += 1;
    }

    fn sign_changes_at(&self, x: f64) -> usize {
        let (mut changes, mut previous) = (0, 0.0);
        for (member, &length) in self.members.iter().zip(&self.lengths).take(self.count) {
            let value = evaluate(&member[..length], x);
            if value != 0.0 {
                changes += usize::from(previous * value.signum() < 0.0);
                previous = value.signum();
            }
        }
        changes
    }

    /// Calls `found` with a bracket for each distinct root in (a, b], in ascending order.
    pub fn isolate(&self, [a, b]: [f64; 2], found: &mut impl FnMut([f64; 2])) {
        self.bisect([a, b], [self.sign_changes_at(a), self.sign_changes_at(b)], 0, found);
    }

    fn bisect(
        &self,
        [a, b]: [f64; 2],
        [at_a, at_b]: [usize; 2],
        depth: usize,
        found: &mut impl FnMut([f64; 2]),
    ) {
        if at_a <= at_b {
            return;
        }
        // Off centre, so that the roots that people write down do not land on a bracket's end.
        let cut = a + (b - a) * 0.499_023_437_5;
        if at_a - at_b == 1 || depth == MAX_HALVINGS || cut <= a {
            return found([a, b]);
        }
        let at_cut = self.sign_changes_at(cut).clamp(at_b, at_a);
        self.bisect([a, cut], [at_a, at_cut], depth + 1, found);
        self.bisect([cut, b], [at_cut, at_b], depth + 1, found);
    }
}

/// Overwrites `dividend` with minus its remainder, and returns that polynomial's length.
fn negated_remainder(dividend: &mut [DoubleDouble], divisor: &[DoubleDouble]) -> usize {
    let degree = divisor.len() - 1;
    let mut magnitudes = Row::<f64>::default();
    for shift in (0..dividend.len() - degree).rev() {
        let quotient = dividend[shift + degree] / divisor[degree];
        for (power, &coefficient) in divisor[..degree].iter().enumerate() {
            let term = quotient * coefficient;
            dividend[shift + power] = dividend[shift + power] - term;
            magnitudes[shift + power] += term.high.abs();
        }
    }
    dividend.iter_mut().for_each(|coefficient| *coefficient = -*coefficient);
    let survives = |&power: &usize| dividend[power].high.abs() > VANISHED * magnitudes[power];
    (0..degree).rev().find(survives).map_or(0, |power| power + 1)
}
