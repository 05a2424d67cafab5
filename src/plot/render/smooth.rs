//! A plotters backend that anti-aliases onto a bitmap.
//!
//! The bitmap backend alone draws wide lines with jagged edges and spikes at sharp turns, and sets
//! letters without their side bearings. This one works out how much of each pixel a shape covers.

use crate::plot::layer::{PagePoint, Rect};
use crate::plot::lettering::{UNITS_PER_EM, font, typeset};
use ab_glyph::Font;
use plotters::prelude::{BitMapBackend, DrawingBackend, FontTransform};
use plotters::style::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingErrorKind,
};

/// Plotters' font size for an em of 1.
pub(super) const SIZE_PER_EM: f64 = 1.24;

/// Scan lines through each row of pixels when a polygon is filled.
const SCAN_LINES: usize = 4;
/// A longer segment is cut up, so that the pixels tried stay near it.
const LONGEST_SEGMENT: f64 = 24.0;
/// Half the height of DejaVu's small letters, in ems.
const HALF_X_HEIGHT: f64 = 0.273;

type BitmapError = <BitMapBackend<'static> as DrawingBackend>::ErrorType;
type Drawn = Result<(), DrawingErrorKind<BitmapError>>;

pub(super) struct SmoothBackend<'a> {
    bitmap: BitMapBackend<'a>,
    /// The size in the caller's coordinates, which are much finer than pixels.
    grid: (u32, u32),
    pixels_per_step: f64,
    /// How much of each pixel the current shape covers, so that its parts are not blended twice.
    coverage: Vec<u8>,
    covered: Vec<BackendCoord>,
}

impl<'a> SmoothBackend<'a> {
    pub fn new(bitmap: BitMapBackend<'a>, grid: (u32, u32)) -> Self {
        let (width, height) = bitmap.get_size();
        let coverage = vec![0; width as usize * height as usize];
        let pixels_per_step = f64::from(width) / f64::from(grid.0);
        Self { bitmap, grid, pixels_per_step, coverage, covered: Vec::new() }
    }

    fn pixel(&self, (x, y): BackendCoord) -> PagePoint {
        PagePoint::new(x.into(), y.into()) * self.pixels_per_step
    }

    fn index(&self, (x, y): BackendCoord) -> Option<usize> {
        let (width, height) = self.bitmap.get_size();
        let (x, y) = (u32::try_from(x).ok()?, u32::try_from(y).ok()?);
        (x < width && y < height).then(|| y as usize * width as usize + x as usize)
    }

    fn cover(&mut self, pixel: BackendCoord, share: f64) {
        let level = (share * f64::from(u8::MAX) + 0.5) as u8;
        if let Some(index) = self.index(pixel).filter(|&index| level > self.coverage[index]) {
            self.covered.extend((self.coverage[index] == 0).then_some(pixel));
            self.coverage[index] = level;
        }
    }

    /// Covers all within `radius` of a segment, which gives round ends and joins.
    fn cover_segment(&mut self, from: PagePoint, to: PagePoint, radius: f64) {
        let along = to - from;
        if along.norm() > LONGEST_SEGMENT {
            self.cover_segment(from, from + along / 2.0, radius);
            return self.cover_segment(from + along / 2.0, to, radius);
        }
        let low = from.inf(&to).map(|side| (side - radius - 1.0) as i32);
        let high = from.sup(&to).map(|side| (side + radius + 1.0) as i32);
        let inverse = 1.0 / (along.norm_squared() + f64::MIN_POSITIVE);
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                let offset = PagePoint::new(x.into(), y.into()).add_scalar(0.5) - from;
                let away = (offset - along * (offset.dot(&along) * inverse).clamp(0.0, 1.0)).norm();
                self.cover((x, y), (radius + 0.5 - away).min(2.0 * radius));
            }
        }
    }

    fn blend(&mut self, color: BackendColor) -> Drawn {
        while let Some(pixel) = self.covered.pop() {
            let level =
                self.index(pixel).map_or(0, |index| std::mem::take(&mut self.coverage[index]));
            let alpha = color.alpha * f64::from(level) / f64::from(u8::MAX);
            self.bitmap.draw_pixel(pixel, BackendColor { alpha, ..color })?;
        }
        Ok(())
    }
}

impl DrawingBackend for SmoothBackend<'_> {
    type ErrorType = BitmapError;

    fn get_size(&self) -> (u32, u32) {
        self.grid
    }

    fn ensure_prepared(&mut self) -> Drawn {
        self.bitmap.ensure_prepared()
    }

    fn present(&mut self) -> Drawn {
        self.bitmap.present()
    }

    fn draw_pixel(&mut self, at: BackendCoord, color: BackendColor) -> Drawn {
        let at = self.pixel(at);
        self.cover((at.x as i32, at.y as i32), 1.0);
        self.blend(color)
    }

    /// Whole pixels, since only the background is a rectangle.
    fn draw_rect<S: BackendStyle>(
        &mut self,
        a: BackendCoord,
        b: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let [a, b] = [a, b].map(|corner| self.pixel(corner)).map(|at| (at.x as i32, at.y as i32));
        self.bitmap.draw_rect(a, b, style, fill)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let points: Vec<PagePoint> = path.into_iter().map(|corner| self.pixel(corner)).collect();
        let radius = f64::from(style.stroke_width()) * self.pixels_per_step / 2.0;
        points.windows(2).for_each(|pair| self.cover_segment(pair[0], pair[1], radius));
        self.blend(style.color())
    }

    /// Always filled: a ring is drawn as a path.
    fn draw_circle<S: BackendStyle>(
        &mut self,
        center: BackendCoord,
        radius: u32,
        style: &S,
        _: bool,
    ) -> Drawn {
        let center = self.pixel(center);
        self.cover_segment(center, center, f64::from(radius) * self.pixels_per_step);
        self.blend(style.color())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        let corners: Vec<PagePoint> =
            corners.into_iter().map(|corner| self.pixel(corner)).collect();
        let Some(bounds) = Rect::around(corners.iter().copied()) else {
            return Ok(());
        };
        let left = bounds.low.x.floor();
        let mut row = vec![0.0; (bounds.high.x - left) as usize + 2];
        for y in bounds.low.y as i32..=bounds.high.y as i32 {
            for line in 0..SCAN_LINES {
                let height = f64::from(y) + (line as f64 + 0.5) / SCAN_LINES as f64;
                for span in crossings(&corners, height).chunks_exact(2) {
                    let (start, end) = (span[0] - left, span[1] - left);
                    for (x, share) in
                        row.iter_mut().enumerate().take(end as usize + 1).skip(start as usize)
                    {
                        *share +=
                            (end.min(x as f64 + 1.0) - start.max(x as f64)) / SCAN_LINES as f64;
                    }
                }
            }
            for (x, share) in (left as i32..).zip(&mut row) {
                self.cover((x, y), std::mem::take(share));
            }
            self.blend(style.color())?;
        }
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let em = style.size() / SIZE_PER_EM * self.pixels_per_step;
        let (glyphs, width) = typeset(text);
        let start = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let (at, is_turned) =
            (self.pixel(at), matches!(style.transform(), FontTransform::Rotate270));
        let at = if is_turned { PagePoint::new(-at.y, at.x) } else { at };
        let scale = (em / UNITS_PER_EM) as f32 * font().height_unscaled();
        // A baseline between two rows of pixels would blur every letter.
        let baseline = (at.y + HALF_X_HEIGHT * em).round() as f32;
        for (glyph, offset) in glyphs {
            let place = ab_glyph::point((at.x + (start + offset) * em) as f32, baseline);
            let Some(shape) = font().outline_glyph(glyph.with_scale_and_position(scale, place))
            else {
                continue;
            };
            let corner = shape.px_bounds().min;
            shape.draw(|x, y, share| {
                let (x, y) = (corner.x as i32 + x as i32, corner.y as i32 + y as i32);
                self.cover(if is_turned { (y, -x - 1) } else { (x, y) }, share.into());
            });
        }
        self.blend(style.color())
    }
}

/// Where a polygon's edges cross a level line, from the left.
fn crossings(corners: &[PagePoint], y: f64) -> Vec<f64> {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossing = edges.filter(|(a, b)| (a.y <= y) != (b.y <= y));
    let mut found: Vec<f64> =
        crossing.map(|(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)).collect();
    found.sort_by(f64::total_cmp);
    found
}
