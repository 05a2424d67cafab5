//! The projection from an exact eye, with its base points divided out.

use super::scene::ExactScene;
use super::vector::Vector;
use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::RealPoly;
use crate::algebra::real_poly::reduce;
use dashu_ratio::RBig;

/// Irrational coefficients get this many bits, and as many again for every eight degrees, which is
/// ample for what their sums cancel.
const BITS: usize = 128;

pub(crate) struct ExactShadow {
    /// x, y, z and w in ascending powers, for each span of the space curve.
    pub spans: Vec<[Vec<RBig>; 4]>,
    /// Whether a factor was divided out, as it is where the curve passes through the eye.
    pub has_base_point: bool,
    /// The degree of ψ between the first spans of both curves, if it can be a function.
    pub degree: Option<usize>,
}

impl ExactShadow {
    pub(super) fn new(scene: &ExactScene, alpha: &Vector, budget: &Budget) -> Decided<Self> {
        let mut shadow = Self { spans: Vec::new(), has_base_point: false, degree: None };
        for span in &scene.space {
            let mut flat = span.seen_from(alpha, budget)?.flat;
            reduce(&mut flat.0, budget)?;
            // At t = ∞ a base point shows only in the degree.
            let degree = flat.degree();
            shadow.has_base_point |= degree < span.flat.degree().max(span.height.degree());
            if let (true, Some((image, _))) = (shadow.spans.is_empty(), scene.image.first()) {
                let own = image.flat.degree();
                shadow.degree = degree.is_multiple_of(own).then(|| degree / own);
            }
            let bits = BITS * (1 + degree / 8);
            let rational =
                |row: RealPoly| row.coefficients().iter().map(|c| c.approximation(bits)).collect();
            shadow.spans.push(scene.plane.in_space(flat, budget)?.map(rational));
        }
        Ok(shadow)
    }
}
