//! Wavefront OBJ: an object for each curve, with an `l` or a `curv`.

use super::curve::double;
use super::stroke::{Stroke, strokes};
use crate::definition::Definition;
use crate::error::Result;

pub(super) fn write(curve: &Definition) -> Result<String> {
    let (mut text, mut written) = (String::new(), 0);
    for (number, stroke) in (1..).zip(strokes(curve)?) {
        let (points, weights) = match &stroke {
            Stroke::Polyline(list) => (&list.points, &[][..]),
            Stroke::Nurbs(nurbs) => (&nurbs.points, &nurbs.weights[..]),
        };
        text += &format!("o curve{number}\n");
        for (index, point) in points.iter().enumerate() {
            text += &format!("v{}\n", spaced(point.iter().chain(weights.get(index))));
        }
        let indices: String = (1..=points.len()).map(|own| format!(" {}", written + own)).collect();
        text += &match &stroke {
            Stroke::Polyline(list) if list.closed == Some(true) => {
                format!("l{indices} {}\n", written + 1)
            }
            Stroke::Polyline(_) => format!("l{indices}\n"),
            Stroke::Nurbs(nurbs) => format!(
                "cstype {}bspline\ndeg {}\ncurv{}{indices}\nparm u{}\nend\n",
                if weights.is_empty() { "" } else { "rat " },
                nurbs.degree,
                spaced(&nurbs.range()),
                spaced(&nurbs.knots),
            ),
        };
        written += points.len();
    }
    Ok(text)
}

/// Each number after a space.
fn spaced<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> String {
    numbers.into_iter().map(|&number| format!(" {}", double(number))).collect()
}
