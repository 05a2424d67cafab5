//! A low polynomial through a handful of neighbouring points, to judge another point by.

use super::track::Point;
use multiversion::multiversion;
use nalgebra::{SMatrix, SVector};

/// The least-squares graph with `N` coefficients over the line from the first point to the last.
pub(super) struct Trend<const N: usize> {
    origin: Point,
    /// The line's direction, scaled so that the first point is at -1 and the last at 1.
    axis: Point,
    coefficients: SMatrix<f64, 3, N>,
    covariance: SMatrix<f64, N, N>,
    /// The variance of the points about the graph, or of the noise if that is more.
    pub variance: f64,
}

impl<const N: usize> Trend<N> {
    /// There is no trend through `N` points or fewer, or through a loop.
    pub fn through(support: &[Point], sigma: f64) -> Option<Self> {
        #[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
        fn vectorised<const N: usize>(support: &[Point], sigma: f64) -> Option<Trend<N>> {
            Trend::fit(support, sigma)
        }
        vectorised(support, sigma)
    }

    #[inline(always)]
    fn fit(support: &[Point], sigma: f64) -> Option<Self> {
        let spare = support.len().checked_sub(N).filter(|&spare| spare > 0)?;
        let (first, last) = (support[0], support[support.len() - 1]);
        let mut trend = Self {
            origin: 0.5 * (first + last),
            axis: (last - first) * (2.0 / (last - first).norm_squared()),
            coefficients: SMatrix::zeros(),
            covariance: SMatrix::zeros(),
            variance: 0.0,
        };
        let (mut gram, mut sums) = (SMatrix::<f64, N, N>::zeros(), SMatrix::<f64, 3, N>::zeros());
        for point in support {
            let powers = powers::<N>(trend.abscissa(point));
            gram += powers * powers.transpose();
            sums += (point - trend.origin) * powers.transpose();
        }
        trend.covariance = gram.try_inverse()?;
        trend.coefficients = sums * trend.covariance;
        let misses = support.iter().map(|p| (p - trend.at(trend.abscissa(p))).norm_squared());
        let scatter = misses.sum::<f64>() / spare as f64;
        trend.variance = scatter.max(sigma * sigma);
        scatter.is_finite().then_some(trend)
    }

    /// How far along the line a point is.
    pub fn abscissa(&self, point: &Point) -> f64 {
        (point - self.origin).dot(&self.axis)
    }

    pub fn at(&self, x: f64) -> Point {
        self.origin + self.coefficients * powers(x)
    }

    /// The derivative of the graph at `x`.
    pub fn slope(&self, x: f64) -> Point {
        (1..N).rev().fold(Point::zeros(), |sum, k| sum * x + self.coefficients.column(k) * k as f64)
    }

    /// About how far the graph bulges from its chord between two abscissas.
    pub fn sag(&self, from: f64, to: f64) -> f64 {
        (2..N).map(|k| self.coefficients.column(k).norm()).sum::<f64>() * 0.25 * (to - from).powi(2)
    }

    /// The variance of the graph at `x`, as a multiple of a point's.
    pub fn leverage(&self, x: f64) -> f64 {
        powers::<N>(x).dot(&(self.covariance * powers::<N>(x))).abs()
    }

    /// By how many standard errors a point misses the graph at `x`.
    pub fn surprise_at(&self, point: &Point, x: f64) -> f64 {
        (point - self.at(x)).norm() / (self.variance * (1.0 + self.leverage(x))).sqrt()
    }

    /// By how many standard errors a point misses the graph, wherever along it that is.
    pub fn surprise(&self, point: &Point) -> f64 {
        self.surprise_at(point, self.abscissa(point))
    }
}

fn powers<const N: usize>(x: f64) -> SVector<f64, N> {
    let mut powers = SVector::repeat(1.0);
    for k in 1..N {
        powers[k] = powers[k - 1] * x;
    }
    powers
}
