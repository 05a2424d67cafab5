//! A picture as a list of marks, and the clipped drawing that adds to it.
//!
//! Page lengths are CSS pixels at the picture's natural size, with y downwards.

use super::bounds::BoundingBox;
use super::lettering::{Align, Lettering};
#[cfg(feature = "pictures")]
use super::raster::Raster;
use super::style::{Color, Pen, Symbol};
use nalgebra::Vector2;

pub(super) type PagePoint = Vector2<f64>;
pub(super) type Rect = BoundingBox<2>;

/// A corner this near to the line through its neighbours adds bytes and nothing to see.
const STRAIGHT: f64 = 0.04;
/// Corners left out in a row, which bounds the work for each.
const MOST_SKIPPED: usize = 32;
/// Half the length of a line in a legend.
pub(super) const SWATCH: f64 = 9.0;

#[derive(Clone, Debug)]
pub(super) enum Graphic {
    Line {
        points: Vec<PagePoint>,
        color: Color,
        width: f64,
    },
    Fill {
        points: Vec<PagePoint>,
        color: Color,
    },
    Dot {
        center: PagePoint,
        radius: f64,
        color: Color,
    },
    Text {
        text: String,
        at: PagePoint,
        align: Align,
        lettering: Lettering,
    },
    #[cfg(feature = "pictures")]
    Backdrop(Box<Raster>),
}

/// Draws lines and symbols within its bounds.
pub(super) struct Layer<'a> {
    pub marks: &'a mut Vec<Graphic>,
    pub bounds: Rect,
}

impl Layer<'_> {
    pub fn within(&mut self, bounds: Rect) -> Layer<'_> {
        Layer { marks: self.marks, bounds }
    }

    /// The line breaks at a point that is not finite.
    pub fn line(&mut self, points: impl IntoIterator<Item = PagePoint>, pen: Pen) {
        let points: Vec<PagePoint> = points.into_iter().collect();
        let mut run = Vec::new();
        for pair in points.windows(2) {
            let Some([enters, leaves]) = self.bounds.clip(&pair[0], &pair[1]) else {
                self.stroke(std::mem::take(&mut run), pen);
                continue;
            };
            if run.is_empty() {
                run.push(pair[0].lerp(&pair[1], enters));
            }
            run.push(pair[0].lerp(&pair[1], leaves));
            if leaves < 1.0 {
                self.stroke(std::mem::take(&mut run), pen);
            }
        }
        self.stroke(run, pen);
    }

    fn stroke(&mut self, points: Vec<PagePoint>, pen: Pen) {
        if points.is_empty() {
            return;
        }
        let points = straightened(&points);
        let runs = match pen.dash {
            Some(pattern) => dashes(&points, pattern),
            None => vec![points],
        };
        let line = |points| Graphic::Line { points, color: pen.color, width: pen.width };
        self.marks.extend(runs.into_iter().map(line));
    }

    /// The polygon must lie within the bounds already.
    pub fn fill(&mut self, points: impl IntoIterator<Item = PagePoint>, color: Color) {
        let points = points.into_iter().filter(|point| point.sum().is_finite()).collect();
        self.marks.push(Graphic::Fill { points, color });
    }

    /// The rectangle with these opposite corners.
    pub fn block(&mut self, a: PagePoint, b: PagePoint, color: Color) {
        let [a, b] = [a, b].map(|corner| corner.sup(&self.bounds.low).inf(&self.bounds.high));
        self.fill([a, PagePoint::new(b.x, a.y), b, PagePoint::new(a.x, b.y)], color);
    }

    /// A symbol is drawn whole if its centre is within the bounds.
    pub fn symbol(&mut self, at: PagePoint, symbol: Symbol) {
        /// Enough corners for a small ring to look round.
        const RING_CORNERS: u8 = 32;
        if !self.bounds.grown(STRAIGHT).holds(&at) {
            return;
        }
        let beside = |x: f64, y: f64| at + PagePoint::new(x, y);
        let square = |x: f64, y: f64| [beside(-x, -y), beside(x, -y), beside(x, y), beside(-x, y)];
        match symbol {
            Symbol::Stroke(pen) => {
                let pen = Pen { dash: pen.dash.map(|_| [4.0, 3.0]), ..pen };
                self.stroke(vec![beside(-SWATCH, 0.0), beside(SWATCH, 0.0)], pen);
            }
            Symbol::Comb(pen) => {
                for (x, height) in [(-8.0, 1.0), (-4.0, 3.5), (0.0, 5.0), (4.0, 3.5), (8.0, 1.0)] {
                    self.stroke(vec![beside(x, 4.0), beside(x, -height)], pen);
                }
            }
            Symbol::Arrow(color) => self.arrow(beside(-SWATCH, 0.0), beside(SWATCH, 0.0), color),
            Symbol::Patch(color) => self.fill(square(SWATCH, 5.0), color),
            Symbol::Square(color) => self.fill(square(2.7, 2.7), color),
            Symbol::Dot(color, radius) => {
                self.marks.push(Graphic::Dot { center: at, radius, color })
            }
            Symbol::Ring(color, radius) => {
                let corner =
                    |step| f64::from(step) * std::f64::consts::TAU / f64::from(RING_CORNERS);
                let ring = (0..=RING_CORNERS).map(corner).map(f64::sin_cos);
                let ring = ring.map(|(y, x)| beside(radius * x, radius * y));
                self.stroke(ring.collect(), Pen::solid(color, 1.2));
            }
            Symbol::Cross(color) => {
                let [a, b, c, d] = square(2.6, 2.6);
                self.stroke(vec![a, c], Pen::solid(color, 1.1));
                self.stroke(vec![b, d], Pen::solid(color, 1.1));
            }
            Symbol::Above(color) => {
                self.fill([beside(0.0, -3.5), beside(3.5, 3.0), beside(-3.5, 3.0)], color);
            }
        }
    }

    pub fn arrow(&mut self, from: PagePoint, tip: PagePoint, color: Color) {
        let head = (tip - from).normalize() * 9.0;
        let (base, barb) = (tip - head, PagePoint::new(-head.y, head.x) * 0.4);
        self.line([from, base], Pen::solid(color, 1.6));
        self.fill([tip, base + barb, base - barb], color);
    }

    /// One line of text, with the middle of its capitals level with `at`.
    pub fn text(&mut self, text: &str, at: PagePoint, align: Align, lettering: Lettering) {
        if !text.is_empty() {
            self.marks.push(Graphic::Text { text: text.into(), at, align, lettering });
        }
    }

    /// One line of text from the left, made to fit in `room`. Any text is safe here.
    pub fn caption(&mut self, text: &str, at: PagePoint, room: f64, lettering: Lettering) {
        let (text, lettering) = lettering.fitted(text, room);
        self.text(&text, at, Align::Start, lettering);
    }
}

fn straightened(points: &[PagePoint]) -> Vec<PagePoint> {
    let (mut kept, mut anchor) = (vec![points[0]], 0);
    for end in 2..points.len() {
        let along = points[end] - points[anchor];
        let departs = |point: &PagePoint| {
            let offset = point - points[anchor];
            let share = offset.dot(&along) / (along.norm_squared() + f64::MIN_POSITIVE);
            (offset - along * share.clamp(0.0, 1.0)).norm() > STRAIGHT
        };
        if end - anchor > MOST_SKIPPED || points[anchor + 1..end].iter().any(departs) {
            anchor = end - 1;
            kept.push(points[anchor]);
        }
    }
    kept.push(points[points.len() - 1]);
    kept
}

fn dashes(points: &[PagePoint], pattern: [f64; 2]) -> Vec<Vec<PagePoint>> {
    let (mut dashes, mut dash) = (Vec::new(), vec![points[0]]);
    let (mut from, mut is_gap, mut left) = (points[0], false, pattern[0]);
    for &to in &points[1..] {
        while (to - from).norm() > left {
            from += (to - from).normalize() * left;
            dash.push(from);
            let done = std::mem::replace(&mut dash, vec![from]);
            dashes.extend((!is_gap).then_some(done));
            is_gap = !is_gap;
            left = pattern[usize::from(is_gap)];
        }
        left -= (to - from).norm();
        from = to;
        dash.push(to);
    }
    dashes.extend((!is_gap).then_some(dash));
    dashes
}
