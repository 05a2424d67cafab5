//! A picture as a curve file.

use super::file;
use super::options::Request;
use super::reading::Reading;
use crate::contour::chain::Chain;
use crate::contour::picture::Picture;
use crate::contour::traced::{Traced, trace_picture};
use crate::contour::tracing::Tracing;
use crate::definition::{Definition, Points};
use crate::error::Result;
use std::path::Path;
use std::sync::Arc;

/// Coordinates are kept to a thousandth of a pixel, which is far below their error.
const FRACTIONS: f64 = 1e3;

/// Every curve of the picture, and the picture for its size and for plots.
pub(super) fn read(bytes: &[u8], request: Request) -> Result<Reading> {
    let picture = Picture::decode(bytes)?;
    let Traced { chains, inked, .. } = trace_picture(&picture, &request.options.tracing)?;
    let picture = Some(Arc::new(picture.with_inked(inked)));
    Ok(Reading { picture, ..traced_curves(&chains).into() })
}

/// Reads a PNG, JPEG or TIFF file and traces it; `-` is standard input.
pub(crate) fn read_picture(path: &Path, tracing: &Tracing) -> Result<(Picture, Traced)> {
    let read = || {
        let picture = Picture::decode(&file::load(path)?)?;
        trace_picture(&picture, tracing).map(|traced| (picture, traced))
    };
    read().map_err(|error| error.at(file::name(path)))
}

/// Even one chain is `Several`, since a trace's direction and ends are not the user's word.
pub(crate) fn traced_curves(chains: &[Chain]) -> Definition {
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
        let tracing = Tracing { lines: Some(LineKind::Centre), ..Tracing::default() };
        assert!(
            loops(outlines, &ReadOptions { tracing, ..usual.clone() }).unwrap().contains(&false)
        );
        let refusal = loops(r#", "polarity": "grey""#, &usual).unwrap_err().to_string();
        assert!(refusal.contains("`dark` or `light`"), "{refusal}");
    }
}
