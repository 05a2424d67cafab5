//! Limits on the size of input. Each is set well above real use and listed in `docs/inputs.md`.

use crate::error::{Error, Result};

/// Degree of a rational curve. Ten times the usual degree; binomials stay far from overflow.
pub(crate) const DEGREE: usize = 200;
/// Degree of a spline. CAD systems stop near 25.
pub(crate) const SPLINE_DEGREE: usize = 40;
/// Spans of a spline.
pub(crate) const SPANS: usize = 100_000;
/// Control points, knots or weights in one list: enough for separate cubics on the most spans.
pub(crate) const SPLINE_ITEMS: usize = 400_000;
/// Points in one list.
pub(crate) const POINTS: usize = 5_000_000;
/// Magnitude of a coordinate, so that products of four of them stay finite.
pub(crate) const COORDINATE: f64 = 1e60;
/// Digits of one exact number, as typed or while a formula is expanded. A hundred times the digits
/// kept of an irrational constant, and few enough that one gcd takes a fraction of a second.
pub(crate) const DIGITS: usize = 4_000;
/// Magnitude of a typed power of ten. Doubles end near 308.
pub(crate) const EXPONENT: usize = 400;
/// Depth of brackets, signs and powers. Horner's form at the highest degree still fits.
pub(crate) const NESTING: usize = 256;
/// Depth of sets within sets, or of the keys in a calibration or a record. Real files reach five.
pub(crate) const KEY_NESTING: usize = 16;
/// Bytes of formula text. The highest degree with 1,000-digit coefficients fits.
pub(crate) const FORMULA_BYTES: usize = 1 << 20;
/// Operations on machine words spent expanding one curve's formulas: about half a second.
pub(crate) const FORMULA_WORK: usize = 400_000_000;
/// Named formulas in one curve.
pub(crate) const DEFINITIONS: usize = 1_000;
/// Bytes of one file. The longest point list at full precision takes 300 MB.
pub(crate) const FILE_BYTES: usize = 512 << 20;
/// Bytes of a TOML, DXF or SVG file. Their parsers build a tree many times the size of the text.
pub(crate) const TREE_FILE_BYTES: usize = 32 << 20;
/// Bytes of one batch line: a million points at full precision.
pub(crate) const LINE_BYTES: usize = 64 << 20;
/// Columns of a table.
pub(crate) const COLUMNS: usize = 100_000;
/// Cells of a sheet, or of JSON records, with the empty ones: ten for each of the most points.
pub(crate) const CELLS: usize = 50_000_000;
/// Files in a `.npz` or `.xlsx` archive.
#[cfg(feature = "archives")]
pub(crate) const MEMBERS: usize = 10_000;
/// Curves under the key `curves`, with those of the files that it names.
pub(crate) const LISTED_PARTS: usize = 100_000;
/// Curve files that refer to one another in a chain, which also ends a loop.
pub(crate) const FILE_CHAIN: usize = 8;
/// Numbers in a drawing once its blocks are expanded, so that nested copies cannot multiply.
pub(crate) const DRAWING_NUMBERS: usize = 10_000_000;
/// Lines of an OBJ, PLY or VTK file that stay separate when those that share vertices are joined.
pub(crate) const MESH_LINES: usize = 500_000;
/// Pixels of a picture that is read: a medium-format camera's, or an A1 sheet at 400 dots an inch.
#[cfg(feature = "pictures")]
pub(crate) const PICTURE_PIXELS: u64 = 128_000_000;
/// Pixels that the strokes of a picture, or loose points, cover. Thinning them takes 300 MB.
pub(crate) const STROKE_PIXELS: usize = 8_000_000;
/// Strokes between junctions in one image. A dense engineering drawing has some thousands.
pub(crate) const STROKES: usize = 200_000;
/// Curves traced in one image.
pub(crate) const CHAINS: usize = 10_000;
/// Eyes or poses in one report. Only a curve with a repeated motif, or a continuum of them, has more.
pub(crate) const EYES: usize = 64;
/// Tolerances, or noise levels, in one sweep: more than a table or a plot can show.
pub(crate) const SWEEP_STEPS: usize = 1_000;
/// Noise levels × trials × methods in one sweep. Their outcomes are kept, and take 200 MB.
pub(crate) const SWEEP_SOLVES: usize = 5_000_000;
/// Pixels along either side of a picture: an A2 sheet at 300 dots an inch.
#[cfg(feature = "plot")]
pub(crate) const PICTURE_SIDE: u32 = 8_000;
/// Spans of a curve in the fibres panel: several for each pixel, so that more could only paint it grey.
#[cfg(feature = "plot")]
pub(crate) const FIBRE_PANEL_SPANS: usize = 2_000;

/// Refuses NaN, infinities and numbers whose products would overflow.
pub(crate) fn check_magnitude(values: impl IntoIterator<Item = f64>, what: &str) -> Result<()> {
    match values.into_iter().find(|value| value.is_nan() || value.abs() > COORDINATE) {
        None => Ok(()),
        Some(value) if value.is_nan() => {
            Err(Error::input(format!("{what} holds NaN"), "give finite numbers"))
        }
        Some(value) => {
            let limit = format!("{:e}", COORDINATE);
            Err(Error::limit(format!("{value:e} in {what}"), limit, "use larger units"))
        }
    }
}
