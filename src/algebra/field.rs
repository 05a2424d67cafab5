//! The three types of an algebraic number field. Each holds another, so they are defined together.
//! Their arithmetic is in `real.rs`, `real_poly.rs` and `root.rs`.

use dashu_ratio::RBig;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// An element of the field Q(θ). Numbers that meet in one operation must share their θ.
#[derive(Clone, Debug)]
pub(crate) enum Real {
    Rational(RBig),
    /// The value at θ of a polynomial that has rational coefficients and is not constant.
    Algebraic(RealPoly, Rc<Root>),
}

/// Coefficients in ascending powers, with no zero at the top. The default is zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct RealPoly(pub(super) Vec<Real>);

/// The only root of a monic, square-free polynomial between two rational numbers. If the
/// polynomial is quadratic, it is irreducible.
#[derive(Debug)]
pub(crate) struct Root {
    pub(super) polynomial: RealPoly,
    pub(super) isolating: [RBig; 2],
    pub(super) narrowed: RefCell<[RBig; 2]>,
    /// The bits that the next secant step is expected to add.
    pub(super) gain: Cell<usize>,
}
