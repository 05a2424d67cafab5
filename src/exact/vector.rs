//! Points and lines of the image's plane, fixed or moving with a parameter.

use crate::algebra::budget::{Budget, Decided};
use crate::algebra::field::{Real, RealPoly};

/// Homogeneous coordinates of a point or a line.
pub(super) type Vector = [Real; 3];

/// A point or a line whose homogeneous coordinates are polynomials.
#[derive(Clone, Debug)]
pub(super) struct Moving(pub [RealPoly; 3]);

impl Moving {
    pub fn fixed(vector: &Vector) -> Self {
        Self(vector.clone().map(RealPoly::constant))
    }

    /// Builds the coordinates one by one.
    pub fn from_fn(coordinate: impl Fn(usize) -> Decided<RealPoly>) -> Decided<Self> {
        Ok(Self([coordinate(0)?, coordinate(1)?, coordinate(2)?]))
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(RealPoly::degree).max().unwrap_or(0)
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(RealPoly::is_zero)
    }

    pub fn at(&self, parameter: &Real) -> Vector {
        self.0.each_ref().map(|row| row.at(parameter))
    }

    pub fn coefficient(&self, power: usize) -> Vector {
        self.0.each_ref().map(|row| row.coefficient(power))
    }

    pub fn coefficients(&self) -> impl Iterator<Item = Vector> {
        (0..=self.degree()).map(|power| self.coefficient(power))
    }

    /// Where it stays, if it does not move at all.
    pub fn resting_place(&self) -> Option<Vector> {
        let top = self.coefficient(self.degree());
        self.coefficients().all(|vector| is_null(&cross(&vector, &top))).then_some(top)
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.each_ref().map(RealPoly::derivative))
    }

    pub fn cross(&self, other: &Self, budget: &Budget) -> Decided<Self> {
        let term = |i: usize, j: usize| self.0[i % 3].times(&other.0[j % 3], budget);
        Self::from_fn(|k| Ok(&term(k + 1, k + 2)? - &term(k + 2, k + 1)?))
    }

    pub fn dot(&self, other: &Self, budget: &Budget) -> Decided<RealPoly> {
        let term = |k: usize| self.0[k].times(&other.0[k], budget);
        Ok(&(&term(0)? + &term(1)?) + &term(2)?)
    }
}

pub(super) fn cross(a: &Vector, b: &Vector) -> Vector {
    let term = |i: usize, j: usize| &a[i % 3] * &b[j % 3];
    std::array::from_fn(|k| &term(k + 1, k + 2) - &term(k + 2, k + 1))
}

pub(super) fn dot<const N: usize>(a: &[Real; N], b: &[Real; N]) -> Real {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn is_null(vector: &[Real]) -> bool {
    vector.iter().all(Real::is_zero)
}
