//! A curve's definition as exact polynomial pieces, each in the parameter that the user gave it.

use crate::algebra::budget::{Budget, Decided, Undecided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::isolate::Interval;
use crate::algebra::number::Number;
use crate::algebra::real_poly::reduce;
use crate::definition::{Definition, Rational, Spline};

const MEASURED: Undecided = Undecided("measured points define no exact curve");
const SEVERAL: Undecided = Undecided("proofs take one curve a side, not several");
const ROUNDED: Undecided =
    Undecided("a formula holds an irrational constant, which was rounded when it was read");

/// A whole rational curve, an arc, or one span of a spline.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    /// x, y, z and w, with integer coefficients and no common factor.
    pub rows: [RealPoly; 4],
    pub domain: Interval,
}

impl Piece {
    fn new(mut rows: [RealPoly; 4], domain: Interval, budget: &Budget) -> Decided<Self> {
        reduce(&mut rows, budget)?;
        Ok(Self { rows, domain })
    }

    /// The coefficients of each power, as points of space.
    pub fn coefficients(&self) -> impl Iterator<Item = [Real; 4]> {
        let degree = self.rows.iter().map(RealPoly::degree).max().unwrap_or(0);
        (0..=degree).map(|power| self.rows.each_ref().map(|row| row.coefficient(power)))
    }
}

pub(super) fn exact(number: &Number) -> Real {
    number.ratio().into()
}

pub(super) fn pieces(definition: &Definition, budget: &Budget) -> Decided<Vec<Piece>> {
    match definition {
        Definition::Points(_) | Definition::Loose(_) => Err(MEASURED),
        Definition::Several(_) => Err(SEVERAL),
        Definition::Rational(curve) if curve.rounded => Err(ROUNDED),
        Definition::Rational(curve) => Ok(vec![rational_piece(curve, budget)?]),
        Definition::Spline(spline) => spline_pieces(spline, budget),
    }
}

fn rational_piece(curve: &Rational, budget: &Budget) -> Decided<Piece> {
    let rows = curve.rows.each_ref().map(|row| RealPoly::new(row.iter().map(exact).collect()));
    let domain = curve.domain.as_ref().map_or([None, None], |ends| {
        let mut ends = ends.each_ref().map(exact);
        ends.sort_by(Real::compare);
        ends.map(Some)
    });
    Piece::new(rows, domain, budget)
}

fn spline_pieces(spline: &Spline, budget: &Budget) -> Decided<Vec<Piece>> {
    let order = spline.degree + 1;
    let knots: Vec<Real> = match &spline.knots[..] {
        [] => (0..2 * order).map(|index| i64::from(index >= order).into()).collect(),
        knots => knots.iter().map(exact).collect(),
    };
    let weighted = |(index, point): (usize, &[Number; 3])| {
        let weight = spline.weights.get(index).map_or(Real::ONE, exact);
        let [x, y, z] = point.each_ref().map(|coordinate| &exact(coordinate) * &weight);
        [x, y, z, weight].map(RealPoly::constant)
    };
    let control: Vec<_> = spline.control_points.iter().enumerate().map(weighted).collect();
    let spans = knots.windows(2 * order).zip(control.windows(order));
    spans
        .filter(|(knots, _)| knots[order - 1].compare(&knots[order]).is_lt())
        .map(|(knots, control)| de_boor(knots, control.to_vec(), budget))
        .collect()
}

/// De Boor's algorithm on the middle span of these knots, with the parameter left as a variable.
fn de_boor(knots: &[Real], mut points: Vec<[RealPoly; 4]>, budget: &Budget) -> Decided<Piece> {
    let degree = points.len() - 1;
    for level in 1..=degree {
        for k in (level..=degree).rev() {
            let width = &knots[k + degree + 1 - level] - &knots[k];
            let share = &RealPoly::x_plus(-&knots[k]) * &width.inverse(budget)?;
            let earlier = points[k - 1].clone();
            for (row, earlier) in points[k].iter_mut().zip(&earlier) {
                *row = earlier + &(&*row - earlier).times(&share, budget)?;
            }
        }
    }
    let domain = [degree, degree + 1].map(|index| Some(knots[index].clone()));
    Piece::new(points.swap_remove(degree), domain, budget)
}
