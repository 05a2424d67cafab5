//! Both curves in coordinates that make a projection a subtraction.
//!
//! A point of space is written (U, h): h is the value there of the plane's equation, and U is the
//! three coordinates that are left when one is dropped. An eye is off the plane, so it scales to
//! (α, 1), and it sends (U, h) to the point U − hα of the plane.

use super::carrier::Carrier;
use super::pieces::{Piece, exact, pieces};
use super::vector::{Moving, Vector, cross, dot, is_null};
use crate::algebra::budget::{Budget, Decided, Undecided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::isolate::Interval;
use crate::algebra::real_poly::clear_denominators;
use crate::problem::{Match, Placing, Problem};

const NO_PLANE: Undecided = Undecided("the image is straight, so it fixes no plane");
const ISOLATED_POINT: Undecided =
    Undecided("a span shrinks to a point that is not an end of the spans next to it");
const OVERLAP: Undecided = Undecided(
    "an overlap has no exact meaning, since the tolerance decides which parts of the curves match",
);
const PARTLY_FLAT: Undecided =
    Undecided("the image is not exactly flat, though the part that matches may be");
const PHOTOGRAPH: Undecided =
    Undecided("proofs need the image's plane: a known orientation, and no lens distortion");

/// A piece of either curve, or of a projection.
#[derive(Clone, Debug)]
pub(super) struct Span {
    /// U.
    pub flat: Moving,
    /// h. It is zero on the image. A projection keeps that of the span it came from.
    pub height: RealPoly,
    pub domain: Interval,
}

/// The plane of the image.
pub(super) struct ImagePlane {
    pub equation: [Real; 4],
    /// The coordinate that U leaves out. The equation depends on it.
    dropped: usize,
}

/// A problem whose curves are exact and whose image is exactly flat.
pub(super) struct ExactScene {
    pub plane: ImagePlane,
    pub space: Vec<Span>,
    /// Each span of the image, with the whole curve that it is a part of.
    pub image: Vec<(Span, Carrier)>,
    pub matching: Match,
    /// For a camera, the direction in which depth grows.
    pub forward: Option<Vector>,
}

impl ExactScene {
    /// `None` if no plane holds the image.
    pub fn new(problem: &Problem, budget: &Budget) -> Decided<Option<Self>> {
        if problem.matching == Match::Overlap {
            return Err(OVERLAP);
        }
        let space = pieces(problem.space.definition(), budget)?;
        let mut image = pieces(problem.image.definition(), budget)?;
        let mut forward = None;
        if let (Some(placement), 2) = (&problem.placement, problem.image.dimension()) {
            let columns;
            (columns, forward) = placing_columns(&placement.0)?;
            for piece in &mut image {
                place(piece, &columns, budget)?;
            }
        }
        let Some(plane) = ImagePlane::holding(&image, budget)? else {
            let may_hold_a_part = problem.matching == Match::ProjectionInImage && image.len() > 1;
            return if may_hold_a_part { Err(PARTLY_FLAT) } else { Ok(None) };
        };
        let space = space.iter().map(|piece| plane.span(piece)).collect();
        let image = moving_spans(image.iter().map(|piece| plane.span(piece)).collect())?
            .into_iter()
            .map(|(_, span)| Carrier::of(&span.flat, budget).map(|carrier| (span, carrier)))
            .collect::<Decided<_>>()?;
        Ok(Some(Self { plane, space, image, matching: problem.matching, forward }))
    }

    /// Whether two whole curves are to match. They are compared with their complex points, so that
    /// a fold counts as a projection.
    pub fn is_algebraic(&self) -> bool {
        let mut spans = self.space.iter().chain(self.image.iter().map(|(span, _)| span));
        self.matching == Match::Both && spans.all(|span| span.domain[0].is_none())
    }
}

impl Span {
    /// The projection from the eye (α, 1).
    pub fn seen_from(&self, alpha: &Vector, budget: &Budget) -> Decided<Self> {
        let offset = |k: usize| self.height.times(&RealPoly::constant(alpha[k].clone()), budget);
        let mut flat = Moving::from_fn(|k| Ok(&self.flat.0[k] - &offset(k)?))?;
        clear_denominators(&mut flat.0, budget)?;
        Ok(Self { flat, height: self.height.clone(), domain: self.domain.clone() })
    }

    /// Where the tangent of the space curve meets the plane. Projecting does not change it.
    pub fn tangent_foot(&self, budget: &Budget) -> Decided<Moving> {
        let (velocity, climb) = (self.flat.derivative(), self.height.derivative());
        Moving::from_fn(|k| {
            Ok(&velocity.0[k].times(&self.height, budget)?
                - &self.flat.0[k].times(&climb, budget)?)
        })
    }

    /// Whether it lies in no plane, so that no projection of it is straight.
    pub fn is_twisted(&self, budget: &Budget) -> Decided<bool> {
        let [a, b, c] = self.flat.0.clone();
        let piece = Piece { rows: [a, b, c, self.height.clone()], domain: self.domain.clone() };
        Ok(planes_holding(&[piece], budget)?.is_empty())
    }

    fn ends_at(&self, point: &Vector) -> bool {
        let mut ends = self.domain.iter().flatten().map(|end| self.flat.at(end));
        ends.any(|end| !is_null(&end) && is_null(&cross(&end, point)))
    }
}

/// The spans that are more than a point, with their indices. The others add nothing to the curve.
pub(super) fn moving_spans(spans: Vec<Span>) -> Decided<Vec<(usize, Span)>> {
    let (mut moving, mut points) = (Vec::new(), Vec::new());
    for (index, span) in spans.into_iter().enumerate() {
        match span.flat.resting_place() {
            Some(point) => points.push((moving.len(), point)),
            None => moving.push((index, span)),
        }
    }
    let is_attached = |(next, point): &(usize, Vector)| {
        moving.iter().skip(next.saturating_sub(1)).take(2).any(|(_, span)| span.ends_at(point))
    };
    if moving.is_empty() || points.iter().all(is_attached) {
        Ok(moving)
    } else {
        Err(ISOLATED_POINT)
    }
}

impl ImagePlane {
    fn holding(image: &[Piece], budget: &Budget) -> Decided<Option<Self>> {
        match <[_; 1]>::try_from(planes_holding(image, budget)?) {
            Ok([equation]) => {
                let dropped = equation.iter().position(|c| !c.is_zero()).ok_or(NO_PLANE)?;
                Ok(Some(Self { equation, dropped }))
            }
            Err(planes) if planes.is_empty() => Ok(None),
            Err(_) => Err(NO_PLANE),
        }
    }

    fn kept<T: Clone>(&self, coordinates: &[T; 4]) -> [T; 3] {
        std::array::from_fn(|k| coordinates[k + usize::from(k >= self.dropped)].clone())
    }

    fn span(&self, piece: &Piece) -> Span {
        let height = piece.coefficients().map(|point| dot(&self.equation, &point)).collect();
        let flat = Moving(self.kept(&piece.rows));
        Span { flat, height: RealPoly::new(height), domain: piece.domain.clone() }
    }

    /// The α of a homogeneous eye, unless it lies on the plane.
    pub fn alpha(&self, eye: &[Real; 4], budget: &Budget) -> Decided<Option<Vector>> {
        let height = dot(&self.equation, eye);
        if height.is_zero() {
            return Ok(None);
        }
        let scale = height.inverse(budget)?;
        Ok(Some(self.kept(eye).map(|coordinate| &coordinate * &scale)))
    }

    /// A moving point of the plane in the user's coordinates.
    pub fn in_space(&self, flat: Moving, budget: &Budget) -> Decided<[RealPoly; 4]> {
        let rest = flat.dot(&Moving::fixed(&self.kept(&self.equation)), budget)?;
        let dropped = &rest * &-&self.equation[self.dropped].inverse(budget)?;
        Ok(self.restored(&flat.0, &dropped))
    }

    fn restored<T: Clone>(&self, kept: &[T; 3], dropped: &T) -> [T; 4] {
        std::array::from_fn(|k| match k == self.dropped {
            true => dropped.clone(),
            false => kept[k - usize::from(k > self.dropped)].clone(),
        })
    }

    /// The eye in the user's coordinates: a point that ends in 1, or a direction in lowest terms.
    pub fn eye(&self, alpha: &Vector, budget: &Budget) -> Decided<[Real; 4]> {
        let rest = &Real::ONE - &dot(&self.kept(&self.equation), alpha);
        let dropped = &rest * &self.equation[self.dropped].inverse(budget)?;
        let eye = self.restored(alpha, &dropped);
        if eye[3].is_zero() { in_lowest_terms(eye, budget) } else { divided(&eye, &eye[3], budget) }
    }
}

/// A basis of the planes that hold all these pieces.
fn planes_holding(pieces: &[Piece], budget: &Budget) -> Decided<Vec<[Real; 4]>> {
    // Each point cuts down the planes that pass through the points before it.
    let unit = |k| std::array::from_fn(|j| Real::from(i64::from(j == k)));
    let mut planes: Vec<[Real; 4]> = (0..4).map(unit).collect();
    for point in pieces.iter().flat_map(Piece::coefficients) {
        let Some(index) = planes.iter().position(|plane| !dot(plane, &point).is_zero()) else {
            continue;
        };
        let missing = planes.remove(index);
        let miss = dot(&missing, &point);
        for plane in &mut planes {
            let own = dot(plane, &point);
            let through = std::array::from_fn(|k| &(&plane[k] * &miss) - &(&missing[k] * &own));
            *plane = in_lowest_terms(through, budget)?;
        }
    }
    Ok(planes)
}

/// The multiple that starts with a positive integer and has integer parts with no common divisor.
fn in_lowest_terms(vector: [Real; 4], budget: &Budget) -> Decided<[Real; 4]> {
    let Some(first) = vector.iter().find(|c| !c.is_zero()) else { return Ok(vector) };
    let mut rows = divided(&vector, first, budget)?.map(RealPoly::constant);
    clear_denominators(&mut rows, budget)?;
    Ok(rows.map(|row| row.coefficient(0)))
}

fn divided(vector: &[Real; 4], divisor: &Real, budget: &Budget) -> Decided<[Real; 4]> {
    let inverse = divisor.inverse(budget)?;
    Ok(vector.each_ref().map(|coordinate| coordinate * &inverse))
}

/// The points of space at which a 2D image's (1, 0, 0), (0, 1, 0) and (0, 0, 1) lie, and a camera's
/// forward direction.
fn placing_columns(placing: &Placing) -> Decided<([[Real; 4]; 3], Option<Vector>)> {
    let vector = |numbers: &[_; 3]| numbers.each_ref().map(exact);
    let point = |[x, y, z]: Vector, w: Real| [x, y, z, w];
    Ok(match placing {
        Placing::Photograph(_) => return Err(PHOTOGRAPH),
        Placing::Frame { origin, u, v } => {
            let columns = [(u, Real::ZERO), (v, Real::ZERO), (origin, Real::ONE)];
            (columns.map(|(numbers, w)| point(vector(numbers), w)), None)
        }
        Placing::Camera { intrinsics, rotation } => {
            let column = |j: usize| rotation.each_ref().map(|row| exact(&row[j]));
            let rows: [Vector; 3] =
                intrinsics.each_ref().map(|row| [0, 1, 2].map(|j| dot(&vector(row), &column(j))));
            let adjugate = [0, 1, 2].map(|k| cross(&rows[(k + 1) % 3], &rows[(k + 2) % 3]));
            (adjugate.map(|direction| point(direction, Real::ZERO)), Some(rows[2].clone()))
        }
    })
}

fn place(piece: &mut Piece, columns: &[[Real; 4]; 3], budget: &Budget) -> Decided<()> {
    let flat = Moving([0, 1, 3].map(|k| piece.rows[k].clone()));
    for (k, row) in piece.rows.iter_mut().enumerate() {
        *row = flat.dot(&Moving::fixed(&columns.each_ref().map(|c| c[k].clone())), budget)?;
    }
    clear_denominators(&mut piece.rows, budget).map(drop)
}
