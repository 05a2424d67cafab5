//! Every real eye from which a span of the space curve falls on a carrier, from one lucky fibre.
//!
//! With V = U/h, the eye (α, 1) satisfies V(t) − α = λ(t) Y(ψ(t)). Differentiating three times at
//! t₀, with Y and its derivatives taken at s = ψ(t₀) and W = [Y, Y′, Y″], gives
//!
//! ```text
//! N = [Y, Y′, V′] = 0        a = [Y, V′, Y″] = λψ′W        k = [V′, Y′, Y″] = λ′W
//! b = [Y, Y′, V″] = λψ′²W    d = [Y, V″, Y″]               c = [Y, Y′, V‴]
//! ```
//!
//! So s is a root of the fibre N(t₀, s), and it alone fixes λ = a²/bW and with it the eye.
//! Eliminating ψ′ and ψ″ from c leaves a second equation for s, which few other roots satisfy:
//!
//! ```text
//! aW (ac − 3bd) + b² (3kW − aW′) = 0
//! ```

use super::carrier::{Carrier, RationalFunction, UNLUCKY, trial_parameters};
use super::psi;
use super::scene::Span;
use super::vector::{Moving, Vector};
use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::{Real, RealPoly};
use crate::algebra::real_poly::{clear_denominators, common_factor};

/// Up to this degree the roots that pass both equations are cheap to follow. More than that
/// usually means that t₀ is a point of symmetry, so further fibres are tried.
const FEW_ROOTS: usize = 2;
/// The lucky fibres among which the one with the fewest such roots is taken.
const FIBRES_COMPARED: usize = 3;

/// A branch s = ψ(t) of N = 0 that carries the span onto the carrier, with its eye (α, 1).
pub(super) struct FibreBranch {
    pub alpha: Vector,
    pub psi: RationalFunction,
}

/// A carrier that is not straight, with the minors of its first derivatives.
pub(super) struct Osculation<'a> {
    carrier: &'a Carrier,
    /// Y × Y′: the tangent line.
    tangent: Moving,
    /// Y″ × Y.
    turn: Moving,
    /// Y′ × Y″.
    bend: Moving,
    /// W, which vanishes at the inflections and cusps.
    wronskian: RealPoly,
}

/// The factors of N(t, s) that hold no ψ, and would make every fibre unlucky.
struct Barren {
    /// The degree in s of N.
    degree: usize,
    /// The factor in s alone: cusps, and tangents that lie in the plane of a flat space curve.
    content: RealPoly,
    /// If the feet of the space curve's tangents run along the carrier, as Y(φ(t)), then s = φ(t)
    /// is a double branch. It could be a ψ only if the space curve were straight.
    feet: Option<RationalFunction>,
}

/// A fibre of full degree at whose roots none of a, b and W vanishes.
struct LuckyFibre {
    t: Real,
    /// V(t₀).
    point: Vector,
    /// The roots that satisfy both equations.
    survivors: RealPoly,
    a: RealPoly,
    /// b, times the scale that made V's derivatives integers.
    scaled_b: RealPoly,
}

impl<'a> Osculation<'a> {
    pub fn of(carrier: &'a Carrier, budget: &Budget) -> Decided<Self> {
        let (point, velocity) = (&carrier.curve, carrier.curve.derivative());
        let acceleration = velocity.derivative();
        let tangent = point.cross(&velocity, budget)?;
        let turn = Moving(tangent.derivative().0.map(|row| &row * &Real::from(-1)));
        let bend = velocity.cross(&acceleration, budget)?;
        let wronskian = tangent.dot(&acceleration, budget)?;
        Ok(Self { carrier, tangent, turn, bend, wronskian })
    }

    /// All the real eyes for a span that does not lie in the image's plane.
    pub fn branches(&self, span: &Span, budget: &Budget) -> Decided<Vec<FibreBranch>> {
        let foot = span.tangent_foot(budget)?;
        if foot.resting_place().is_some() {
            // The span is straight, and so is every projection of it.
            return Ok(Vec::new());
        }
        let fibre = self.best_fibre(span, &self.barren(foot, budget)?, budget)?;
        let mut branches = Vec::new();
        for s in fibre.survivors.real_roots(budget)? {
            let a = fibre.a.at(&s);
            let divisor = &fibre.scaled_b.at(&s) * &self.wronskian.at(&s);
            let lambda = &(&a * &a) * &divisor.inverse(budget)?;
            let image_point = self.carrier.curve.at(&s);
            let alpha = std::array::from_fn(|k| &fibre.point[k] - &(&lambda * &image_point[k]));
            let projected = span.seen_from(&alpha, budget)?;
            if let Some(psi) = psi::through(&projected, self.carrier, [&fibre.t, &s], budget)? {
                branches.push(FibreBranch { alpha, psi });
            }
        }
        Ok(branches)
    }

    fn barren(&self, foot: Moving, budget: &Budget) -> Decided<Barren> {
        let row_of_n = |vector| self.tangent.dot(&Moving::fixed(&vector), budget);
        let rows = foot.coefficients().map(row_of_n).collect::<Decided<Vec<_>>>()?;
        let feet = Span { flat: foot, height: RealPoly::default(), domain: [None, None] };
        Ok(Barren {
            degree: rows.iter().map(RealPoly::degree).max().unwrap_or(0),
            content: common_factor(&rows, budget)?,
            feet: psi::onto(&feet, self.carrier, budget)?,
        })
    }

    fn best_fibre(&self, span: &Span, barren: &Barren, budget: &Budget) -> Decided<LuckyFibre> {
        let fibres =
            trial_parameters().filter_map(|t| self.fibre(span, barren, t, budget).transpose());
        let mut compared = Vec::new();
        for fibre in fibres.take(FIBRES_COMPARED) {
            let fibre = fibre?;
            if fibre.survivors.degree() <= FEW_ROOTS {
                return Ok(fibre);
            }
            compared.push(fibre);
        }
        compared.into_iter().min_by_key(|fibre| fibre.survivors.degree()).ok_or(UNLUCKY)
    }

    /// The fibre at `t`, if it is lucky.
    fn fibre(
        &self,
        span: &Span,
        barren: &Barren,
        t: Real,
        budget: &Budget,
    ) -> Decided<Option<LuckyFibre>> {
        if span.height.at(&t).is_zero() {
            return Ok(None);
        }
        let mut jet = derivatives(span, &t, budget)?;
        let point = jet.coefficient(0);
        let scale = clear_denominators(&mut jet.0, budget)?;
        let [first, second, third] = [1, 2, 3].map(|order| Moving::fixed(&jet.coefficient(order)));

        let n = self.tangent.dot(&first, budget)?;
        if n.is_zero() || n.degree() < barren.degree {
            return Ok(None);
        }
        let mut n = n.divide(&barren.content, budget)?.0;
        if let Some([p, q]) = &barren.feet {
            let double_root = RealPoly::new(vec![-&p.at(&t), q.at(&t)]).monic(budget)?;
            n = n.divide(&double_root.times(&double_root, budget)?, budget)?.0;
        }
        let (a, b) = (self.turn.dot(&first, budget)?, self.tangent.dot(&second, budget)?);
        for divisor in [&a, &b, &self.wronskian] {
            if n.gcd(divisor, budget)?.degree() > 0 {
                return Ok(None);
            }
        }

        let (k, d) = (self.bend.dot(&first, budget)?, self.turn.dot(&second, budget)?);
        let (c, w) = (self.tangent.dot(&third, budget)?, &self.wronskian);
        let times = |f: &RealPoly, g: &RealPoly| f.times(g, budget);
        let three = Real::from(3);
        let left = times(&times(&a, w)?, &(&times(&a, &c)? - &(&times(&b, &d)? * &three)))?;
        let right =
            times(&times(&b, &b)?, &(&(&times(&k, w)? * &three) - &times(&a, &w.derivative())?))?;
        let survivors = n.gcd(&(&left + &right), budget)?;
        Ok(Some(LuckyFibre { t, point, survivors, a, scaled_b: &b * &scale }))
    }
}

/// V, V′, V″ and V‴ at `t`, as the coefficients of a cubic. Leibniz's rule on U = hV gives them.
fn derivatives(span: &Span, t: &Real, budget: &Budget) -> Decided<Moving> {
    const FACTORIALS: [i64; 4] = [1, 1, 2, 6];
    let height = span.height.taylor(t, FACTORIALS.len(), budget)?;
    let inverse = height[0].inverse(budget)?;
    Moving::from_fn(|axis| {
        let mut series = span.flat.0[axis].taylor(t, FACTORIALS.len(), budget)?;
        for k in 0..series.len() {
            let known: Real = (0..k).map(|j| &series[j] * &height[k - j]).sum();
            series[k] = &(&series[k] - &known) * &inverse;
        }
        Ok(RealPoly::new(series.iter().zip(FACTORIALS).map(|(c, f)| c * &f.into()).collect()))
    })
}
