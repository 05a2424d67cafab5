//! The end of a centre line, and how well another end continues it.

use super::centre::usual_width;
use super::chain::{PixelPoint, StrokeLength, turn, unit};
use super::field::Section;
use super::statistics::parabola;

/// An end's direction is taken from this length of its line.
const ARM: StrokeLength = StrokeLength { widths: 2.0, pixels: 14.0 };
/// The share of its curvature that a line is expected to keep while it is hidden.
const PERSISTENCE: f64 = 0.8;

#[derive(Clone, Copy)]
pub(super) struct Port {
    pub point: PixelPoint,
    /// The direction in which the line leaves through this end.
    pub heading: PixelPoint,
    curvature: f64,
    pub width: f64,
}

impl Port {
    /// The first end (0) or the last (1) of a line that has at least two sections.
    pub fn new(sections: &[Section], end: usize) -> Self {
        let inward = |count: usize| -> Vec<Section> {
            match end {
                0 => sections.iter().take(count).copied().collect(),
                _ => sections.iter().rev().take(count).copied().collect(),
            }
        };
        let width = usual_width(&inward(3 * ARM.pixels as usize));
        let length = ARM.at(width);
        let arm = inward(length as usize);
        let origin = arm[0].centre;
        let mut samples = vec![(0.0, PixelPoint::zeros())];
        for pair in arm.windows(2) {
            let place = samples[samples.len() - 1].0 - (pair[1].centre - pair[0].centre).norm();
            if place < -1.5 * length && samples.len() > 2 {
                break;
            }
            samples.push((place, pair[1].centre - origin));
        }
        // A short arm's curvature is mostly noise.
        let (span, far) = samples[samples.len() - 1];
        match parabola(samples).filter(|_| -span > length / 2.0) {
            Some([offset, slope, bend]) => {
                let curvature = 2.0 * unit(slope).perp(&bend);
                Self { point: origin + offset, heading: unit(slope), curvature, width }
            }
            None => Self { point: origin, heading: unit(-far), curvature: 0.0, width },
        }
    }

    pub fn distance(&self, other: &Self) -> f64 {
        (other.point - self.point).norm()
    }

    /// The error in the mismatch: the turn that the lines would make between the ends and along half an
    /// arm if they went on bending.
    pub fn uncertainty(&self, other: &Self) -> f64 {
        (self.curvature.abs() + other.curvature.abs()) * (self.distance(other) + ARM.pixels / 2.0)
    }

    /// In radians, how far the two headings are from those of a spiral that joins the ends and has
    /// their curvatures. Strokes of different widths add to it.
    pub fn mismatch(&self, other: &Self) -> f64 {
        /// The chord is lengthened by this many pixels at each end, as a short one has no direction.
        const SETBACK: f64 = 1.5;
        /// Radians for a width that is e times the other.
        const WIDTH_WEIGHT: f64 = 0.3;
        let chord = other.point - self.point + (self.heading - other.heading) * SETBACK;
        let (first, last) = (self.curvature, -other.curvature);
        let scale = PERSISTENCE * self.distance(other) / 6.0;
        let leaving = turn(self.heading, chord) - scale * (2.0 * first + last);
        let arriving = turn(chord, -other.heading) - scale * (first + 2.0 * last);
        let widening = WIDTH_WEIGHT * ((self.width + 1.0) / (other.width + 1.0)).ln();
        (leaving.powi(2) + arriving.powi(2) + widening.powi(2)).sqrt()
    }
}
