//! Whether the real points of one span are all reached by other spans of the same carrier.
//!
//! Each span sweeps a closed set of the carrier's parameters. Such a set can begin or end only at
//! the value of an end of the span or of a turning point, so one test between each two of those
//! values settles the whole line.

use super::carrier::{RationalFunction, map_degree};
use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::isolate::Interval;

/// The values that a rational function takes on an interval, where `depth` is positive.
#[derive(Clone)]
pub(super) struct ValueRange {
    pub map: RationalFunction,
    pub domain: Interval,
    /// Absent when nothing is hidden.
    pub depth: Option<RealPoly>,
}

impl ValueRange {
    /// Whether it is plain that every real value is taken: a polynomial of odd degree has a root.
    pub fn is_onto(&self) -> bool {
        self.domain[0].is_none() && self.depth.is_none() && map_degree(&self.map) % 2 == 1
    }

    /// p − sq, whose roots are sent to `s`.
    fn level(&self, s: &Real) -> RealPoly {
        &self.map[0] - &(&self.map[1] * s)
    }

    /// The finite values at the ends of the domain.
    fn end_values(&self, budget: &Budget) -> Decided<Vec<Real>> {
        let at = |end: &Option<Real>| {
            let top = |f: &RealPoly| f.coefficient(map_degree(&self.map));
            self.map.each_ref().map(|f| end.as_ref().map_or_else(|| top(f), |t| f.at(t)))
        };
        let finite = self.domain.iter().map(at).filter(|[_, q]| !q.is_zero());
        finite.map(|[p, q]| Ok(&p * &q.inverse(budget)?)).collect()
    }

    /// A polynomial that vanishes at the values where the map turns back or goes out of sight.
    /// It is a resultant, interpolated by Newton's formula at 0, 1, 2, ….
    fn turning_values(&self, budget: &Budget) -> Decided<RealPoly> {
        let [p, q] = &self.map;
        let mut turns = &p.derivative().times(q, budget)? - &p.times(&q.derivative(), budget)?;
        if let Some(depth) = &self.depth {
            turns = turns.times(depth, budget)?;
        }
        let turns = turns.square_free(budget)?;
        let (mut values, mut vanishing) = (RealPoly::default(), RealPoly::power_of_x(0));
        for s in (0..=turns.degree() as i64).map(Real::from) {
            let miss = &self.level(&s).product_over_roots(&turns, budget)? - &values.at(&s);
            values = &values + &(&vanishing * &(&miss * &vanishing.at(&s).inverse(budget)?));
            vanishing = vanishing.times(&RealPoly::x_plus(-&s), budget)?;
        }
        Ok(values)
    }

    /// Whether it takes a value that is neither an end value nor a turning value.
    fn reaches(&self, s: &Real, budget: &Budget) -> Decided<bool> {
        let level = self.level(s);
        budget.spend(8 * level.coefficients().len(), [level.words(); 2])?;
        if let ([Some(low), Some(high)], None, 0 | 1) = (&self.domain, &self.depth, level.degree())
        {
            return Ok(level.at(low).sign() != level.at(high).sign());
        }
        let depth = self.depth.clone().unwrap_or_else(|| RealPoly::power_of_x(0));
        let points = level.times(&depth, budget)?.separators(&self.domain, budget)?;
        Ok(level.sign_changes(&points).any(|[beside, _]| depth.at(beside).sign().is_gt()))
    }
}

/// What is left of one range as others are taken away from it.
pub(super) struct Uncovered {
    target: ValueRange,
    taken: Vec<ValueRange>,
    /// Vanishes at the turning values of all these ranges.
    turning_values: RealPoly,
    /// The stretches between end values in which something is left.
    stretches: Vec<Interval>,
}

impl Uncovered {
    pub fn all_of(target: ValueRange) -> Self {
        let turning_values = RealPoly::power_of_x(0);
        Self { target, taken: Vec::new(), turning_values, stretches: vec![[None, None]] }
    }

    /// Takes a range away, and tells whether that leaves nothing.
    pub fn take(&mut self, range: ValueRange, budget: &Budget) -> Decided<bool> {
        if range.is_onto() {
            return Ok(true);
        }
        if self.taken.is_empty() {
            self.cut_by(&self.target.clone(), budget)?;
        }
        self.cut_by(&range, budget)?;
        self.taken.push(range);
        for stretch in std::mem::take(&mut self.stretches) {
            if self.has_some_left(&stretch, budget)? {
                self.stretches.push(stretch);
            }
        }
        Ok(self.stretches.is_empty())
    }

    fn cut_by(&mut self, range: &ValueRange, budget: &Budget) -> Decided<()> {
        let turning_values = self.turning_values.times(&range.turning_values(budget)?, budget)?;
        self.turning_values = turning_values.square_free(budget)?;
        for value in range.end_values(budget)? {
            let holds_value = |[low, high]: &&mut Interval| {
                low.as_ref().is_none_or(|low| low.compare(&value).is_lt())
                    && high.as_ref().is_none_or(|high| high.compare(&value).is_gt())
            };
            if let Some([_, high]) = self.stretches.iter_mut().find(holds_value) {
                let upper_part = [Some(value.clone()), high.replace(value)];
                self.stretches.push(upper_part);
            }
        }
        Ok(())
    }

    fn has_some_left(&self, stretch: &Interval, budget: &Budget) -> Decided<bool> {
        'values: for s in self.turning_values.separators(stretch, budget)? {
            if self.target.reaches(&s, budget)? {
                for range in self.taken.iter().rev() {
                    if range.reaches(&s, budget)? {
                        continue 'values;
                    }
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}
