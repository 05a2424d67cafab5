//! A picture as a curve file.

use super::file;
use super::options::Request;
use super::reading::Reading;
use crate::contour::chain::Chain;
use crate::contour::picture::Picture;
use crate::contour::traced::{Traced, trace_picture};
use crate::contour::tracing::TraceOptions;
use crate::curve::data::CurveData;
use crate::definition::{Definition, Points};
use crate::error::Result;
use crate::report::TraceReport;
use ndarray::{ArrayView, Dimension};
use std::path::Path;
use std::sync::Arc;

/// Coordinates are kept to a thousandth of a pixel, which is far below their error.
const FRACTIONS: f64 = 1e3;

/// Every curve of the picture, and the picture for its size and for plots.
pub(super) fn read(bytes: &[u8], request: Request) -> Result<Reading> {
    let (curves, _) = trace(Picture::decode(bytes)?, &request.options.tracing)?;
    Ok(Reading { picture: curves.picture, ..Arc::unwrap_or_clone(curves.definition).into() })
}

/// The curves in a PNG, JPEG or TIFF file, as the `trace` command finds them; `-` is standard input.
///
/// # Errors
///
/// The file cannot be read, is no such picture, or shows no curves.
pub fn trace_file(
    path: impl AsRef<Path>,
    options: &TraceOptions,
) -> Result<(CurveData, TraceReport)> {
    let read = || trace(Picture::decode(&file::load(path.as_ref())?)?, options);
    read().map_err(|error| error.at(file::name(path.as_ref())))
}

/// The curves in an array of height × width pixels. A third axis may hold grey and opacity, RGB or
/// RGBA. Whole numbers up to 255 are grey levels, and any others are spread over their own range.
///
/// ```
/// use eyepoint::{TraceOptions, ndarray::Array2, trace_array};
///
/// let is_on_ring = |(y, x)| ((x as f64 - 50.0).hypot(y as f64 - 40.0) - 30.0).abs() < 1.5;
/// let pixels = Array2::from_shape_fn((80, 100), is_on_ring);
/// let (curves, report) = trace_array(pixels.view(), &TraceOptions::default())?;
/// assert_eq!((report.size, report.curves, report.closed), ([100, 80], 1, 1));
/// assert!(curves.to_curve()?.is_closed());
/// # Ok::<(), eyepoint::Error>(())
/// ```
///
/// # Errors
///
/// The array has another shape, is past the limit on pixels, or shows no curves.
pub fn trace_array<T: Copy + Into<f64>, D: Dimension>(
    pixels: ArrayView<T, D>,
    options: &TraceOptions,
) -> Result<(CurveData, TraceReport)> {
    trace(Picture::from_array(pixels.into_dyn())?, options)
}

fn trace(picture: Picture, options: &TraceOptions) -> Result<(CurveData, TraceReport)> {
    let Traced { chains, outlines, width, polarity, threshold, inked } =
        trace_picture(&picture, options)?;
    let report = TraceReport {
        size: picture.size(),
        curves: chains.len(),
        closed: chains.iter().filter(|chain| chain.is_closed).count(),
        outlines,
        points: chains.iter().map(|chain| chain.points.len()).sum(),
        stroke_width: (chains.len() > outlines).then_some(width),
        polarity,
        threshold,
        is_threshold_given: options.threshold.is_some(),
    };
    let picture = Some(Arc::new(picture.with_inked(inked)));
    Ok((CurveData { picture, ..CurveData::new(traced_curves(&chains)) }, report))
}

/// Even one chain is `Several`, so that nothing relies on a direction or ends that tracing chose.
fn traced_curves(chains: &[Chain]) -> Definition {
    let rounded = |value: f64| (value * FRACTIONS).round() / FRACTIONS;
    let part = |chain: &Chain| {
        let points = chain.points.iter().map(|&[x, y]| [rounded(x), rounded(y), 0.0]).collect();
        Definition::Points(Points {
            dimension: 2,
            points,
            closed: Some(chain.is_closed),
            sigma: None,
        })
    };
    Definition::Several(chains.iter().map(part).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contour::tracing::LineKind;
    use crate::input::format;
    use crate::input::options::{ReadOptions, Role};

    /// Which curves are closed, when a document with these keys names the gallery's drawing.
    fn loops(keys: &str, options: &ReadOptions) -> Result<Vec<bool>> {
        let document = format!(r#"{{"file": "drawing.png"{keys}}}"#);
        let request = Request { role: Role::Image, options, chain: 0 };
        let reading = format::read(document.as_bytes(), Path::new("fixtures/curve.json"), request)?;
        let mut reading = reading.settled(Role::Image, options)?;
        assert_eq!(reading.picture.as_ref().map(|picture| picture.size()), Some([400, 330]));
        let is_closed = |part: &Definition| matches!(part, Definition::Points(list) if list.closed == Some(true));
        Ok(reading.parts().iter().map(is_closed).collect())
    }

    #[test]
    fn a_curve_file_may_be_a_picture() {
        let usual = ReadOptions::default();
        // A trefoil, a filled shape, a hairpin and a wave.
        let drawn = [true, true, false, false];
        assert_eq!(loops("", &usual).unwrap(), drawn);
        assert_eq!(loops(r#", "threshold": 110, "polarity": "dark""#, &usual).unwrap(), drawn);
        // These are meant for the other curve of the problem.
        let shared = ReadOptions { closed: Some(true), curve: Some("2".into()), ..usual.clone() };
        assert_eq!(loops("", &shared).unwrap(), drawn);

        let outlines = r#", "lines": "outline""#;
        assert!(loops(outlines, &usual).unwrap().iter().all(|&is_closed| is_closed));
        let tracing = TraceOptions { lines: Some(LineKind::Centre), ..TraceOptions::default() };
        assert!(
            loops(outlines, &ReadOptions { tracing, ..usual.clone() }).unwrap().contains(&false)
        );
        let refusal = loops(r#", "polarity": "grey""#, &usual).unwrap_err().to_string();
        assert!(refusal.contains("`dark` or `light`"), "{refusal}");
    }
}
