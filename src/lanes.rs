//! Eight doubles treated as one number.
//!
//! Inside a function marked `#[apply(vectorized!)]` these loops compile to the widest vector instructions
//! that the processor has. No operation is fused, so every processor gives the same bits.

use std::ops::{Add, Div, Mul, Sub};

/// Compiles a function for each of these instruction sets and the baseline, and chooses at run time.
macro_rules! vectorized {
    ($($function:tt)*) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
        $($function)*
    };
}
pub(crate) use vectorized;

/// How many samples are handled at once: one AVX-512 register.
pub(crate) const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; WIDTH]);

/// Eight points or vectors, coordinate by coordinate.
pub(crate) type Block = [Lanes; 3];

impl Lanes {
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
        let mut values = [0.0; WIDTH];
        for (index, value) in values.iter_mut().enumerate() {
            *value = lane(index);
        }
        Self(values)
    }

    /// `then` in the lanes where `self < bound`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self::from_fn(|i| if self.0[i] < bound.0[i] { then.0[i] } else { otherwise.0[i] })
    }

    /// A NaN in `self` gives `other`.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.if_below(other, self, other)
    }

    /// A NaN in `self` gives `other`.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        other.if_below(self, self, other)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::from_fn(|i| self.0[i].abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::from_fn(|i| self.0[i].sqrt())
    }

    /// Added pairwise, in an order that no processor changes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// 1 in the first `count` lanes, and 0 in the rest.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Self::from_fn(|i| f64::from(i < count))
    }

    #[inline(always)]
    pub fn any_below(self, bound: Self) -> bool {
        (0..WIDTH).fold(false, |any, i| any | (self.0[i] < bound.0[i]))
    }
}

macro_rules! lane_by_lane {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|i| self.0[i].$method(other.0[i]))
            }
        }

        impl $name<f64> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self::from_fn(|i| self.0[i].$method(other))
            }
        }
    )*};
}
lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

/// The dot products of the first `D` coordinates.
#[inline(always)]
pub(crate) fn dot<const D: usize>(a: &Block, b: &Block) -> Lanes {
    let flat = a[0] * b[0] + a[1] * b[1];
    if D == 2 { flat } else { flat + a[2] * b[2] }
}

#[inline(always)]
pub(crate) fn cross(a: &Block, b: &Block) -> Block {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The block whose coordinate `axis` is `coordinate(axis)`.
#[inline(always)]
pub(crate) fn block(coordinate: impl Fn(usize) -> Lanes) -> Block {
    [coordinate(0), coordinate(1), coordinate(2)]
}

/// The block of the first eight `items`. A short slice repeats its last item.
#[inline(always)]
pub(crate) fn gather<T>(items: &[T], point: impl Fn(&T) -> nalgebra::Vector3<f64>) -> Block {
    let mut points = Block::default();
    for lane in 0..WIDTH {
        let point = point(&items[lane.min(items.len() - 1)]);
        for (axis, coordinate) in points.iter_mut().enumerate() {
            coordinate.0[lane] = point[axis];
        }
    }
    points
}

/// One point of a block.
#[inline(always)]
pub(crate) fn lane_of(block: &Block, lane: usize) -> nalgebra::Vector3<f64> {
    nalgebra::Vector3::new(block[0].0[lane], block[1].0[lane], block[2].0[lane])
}
