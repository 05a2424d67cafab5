//! The lengths, transforms and outlines that SVG's attributes give.

use super::path;
use crate::error::{Error, Result};
use crate::input::foreign::chain::Composite;
use crate::input::foreign::shape::{Figure, ModelPoint};
use crate::input::text::quote;
use nalgebra::Matrix4;
use roxmltree::Node;
use std::f64::consts::{FRAC_PI_2, SQRT_2, TAU};
use svgtypes::{Length, LengthUnit, NumberListParser, Transform, ViewBox};

/// CSS fixes this many user units to the inch.
const INCH: f64 = 96.0;

/// The width and the height to which percentages refer, if the root gives them.
#[derive(Clone, Copy)]
pub(super) struct Viewport(Option<ModelPoint>);

impl Viewport {
    pub fn of(root: Node) -> Self {
        let view = view_box(root).map(|view| ModelPoint::new(view.w, view.h, 0.0));
        let size = || Self(None).pair(root, ["width", "height"]).ok().filter(|size| size.x > 0.0);
        Self(view.or_else(size))
    }

    /// An attribute in user units, unless it is absent or `auto`.
    pub fn length(self, node: Node, name: &str) -> Result<Option<f64>> {
        let Some(text) = node.attribute(name).map(str::trim).filter(|text| *text != "auto") else {
            return Ok(None);
        };
        let whole = self.0.map(|size| match name {
            "r" => size.norm() / SQRT_2,
            _ if name.contains('x') || name == "width" => size.x,
            _ => size.y,
        });
        let value = text.parse().ok().and_then(|Length { number, unit }| match unit {
            LengthUnit::None | LengthUnit::Px => Some(number),
            LengthUnit::In => Some(number * INCH),
            LengthUnit::Cm => Some(number * INCH / 2.54),
            LengthUnit::Mm => Some(number * INCH / 25.4),
            LengthUnit::Pt => Some(number * INCH / 72.0),
            LengthUnit::Pc => Some(number * INCH / 6.0),
            LengthUnit::Percent => whole.map(|whole| number * whole / 100.0),
            LengthUnit::Em | LengthUnit::Ex => None,
        });
        value.map(Some).ok_or_else(|| {
            Error::input(format_args!("`{name}` is {}", quote(text)), "give it without a unit")
        })
    }

    /// Two attributes, of which one that is absent is zero.
    pub fn pair(self, node: Node, names: [&str; 2]) -> Result<ModelPoint> {
        let [x, y] = names.map(|name| self.length(node, name));
        Ok(ModelPoint::new(x?.unwrap_or(0.0), y?.unwrap_or(0.0), 0.0))
    }

    /// `rx` and `ry`, of which one that is absent equals the other.
    fn radii(self, node: Node) -> Result<ModelPoint> {
        let (x, y) = (self.length(node, "rx")?, self.length(node, "ry")?);
        Ok(ModelPoint::new(x.or(y).unwrap_or(0.0), y.or(x).unwrap_or(0.0), 0.0))
    }

    /// The map from an element's coordinates to its parent's, as its attributes give it.
    pub fn transform(self, node: Node) -> Result<Matrix4<f64>> {
        let kind = node.tag_name().name();
        let is_inner_viewport = matches!(kind, "svg" | "symbol") && node.parent_element().is_some();
        if is_inner_viewport && node.has_attribute("viewBox") {
            return Err(unflattened("an inner viewBox"));
        }
        let text = node.attribute("transform").unwrap_or_default();
        let Transform { a, b, c, d, e, f } = text.parse().map_err(|_| {
            Error::input(format_args!("{} is not a transform", quote(text)), "correct it")
        })?;
        let rows = [[a, c, 0.0, e], [b, d, 0.0, f], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
        let is_offset = is_inner_viewport || kind == "use";
        let offset = if is_offset { self.pair(node, ["x", "y"])? } else { ModelPoint::zeros() };
        Ok(Matrix4::from(rows).transpose() * Matrix4::new_translation(&offset))
    }

    /// The outlines of an element, if it is one that has any.
    pub fn shapes(self, node: Node) -> Option<Result<Vec<Figure>>> {
        let radius = || Ok(ModelPoint::repeat(self.length(node, "r")?.unwrap_or(0.0)));
        Some(match node.tag_name().name() {
            "path" => path::subpaths(node.attribute("d").unwrap_or_default()),
            kind @ ("polyline" | "polygon") => polyline(node, kind == "polygon"),
            "circle" => radius().and_then(|radii| self.ellipse(node, radii)),
            "ellipse" => self.radii(node).and_then(|radii| self.ellipse(node, radii)),
            "line" => self.line(node),
            "rect" => self.rectangle(node),
            _ => return None,
        })
    }

    fn line(self, node: Node) -> Result<Vec<Figure>> {
        let ends = vec![self.pair(node, ["x1", "y1"])?, self.pair(node, ["x2", "y2"])?];
        Ok(vec![Figure::polyline(ends, false)])
    }

    /// With a radius of zero, nothing is drawn.
    fn ellipse(self, node: Node, radii: ModelPoint) -> Result<Vec<Figure>> {
        let whole = Composite::ellipse(self.pair(node, ["cx", "cy"])?, axes(radii), 0.0, TAU);
        Ok((radii.xy().min() > 0.0).then(|| whole.into_shape()).into_iter().collect())
    }

    fn rectangle(self, node: Node) -> Result<Vec<Figure>> {
        let (low, size) = (self.pair(node, ["x", "y"])?, self.pair(node, ["width", "height"])?);
        let radii = self.radii(node)?.inf(&(size / 2.0));
        let radii = if radii.xy().min() > 0.0 { radii } else { ModelPoint::zeros() };
        let center =
            |x, y| low + radii + (size - radii * 2.0).component_mul(&ModelPoint::new(x, y, 0.0));
        let [across, down] = axes(radii);
        // Each corner's centre, and the radii to where its arc starts and ends.
        let corners = [
            (center(0.0, 0.0), [-across, -down]),
            (center(1.0, 0.0), [-down, across]),
            (center(1.0, 1.0), [across, down]),
            (center(0.0, 1.0), [down, -across]),
        ];
        let mut chain = Composite::new(corners[0].0 - across);
        for (center, radii) in corners {
            chain.bezier_to(&[center + radii[0]]);
            if radii[0] != radii[1] {
                chain.arc_to(center + radii[1], center, radii, 0.0, FRAC_PI_2);
            }
        }
        chain.bezier_to(&[chain.start()]);
        Ok((size.xy().min() > 0.0).then(|| chain.into_shape()).into_iter().collect())
    }
}

fn axes(radii: ModelPoint) -> [ModelPoint; 2] {
    [ModelPoint::x() * radii.x, ModelPoint::y() * radii.y]
}

fn polyline(node: Node, closed: bool) -> Result<Vec<Figure>> {
    let text = node.attribute("points").unwrap_or_default();
    let numbers: Option<Vec<f64>> =
        NumberListParser::from(text).map(|number| number.ok()).collect();
    let Some((pairs, [])) = numbers.as_ref().map(|numbers| numbers.as_chunks::<2>()) else {
        return Err(Error::input("`points` is not a list of pairs of numbers", "correct it"));
    };
    Ok(vec![Figure::polyline(
        pairs.iter().map(|&[x, y]| ModelPoint::new(x, y, 0.0)).collect(),
        closed,
    )])
}

/// An element's `href`, in either namespace.
pub(super) fn link<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "href").map(|link| link.value().trim())
}

pub(super) fn unflattened(what: &str) -> Error {
    let fix = "flatten the transforms in the editor, and save again";
    Error::input(format_args!("{what} moves this curve"), fix)
}

fn view_box(root: Node) -> Option<ViewBox> {
    root.attribute("viewBox")?.parse().ok()
}

pub(super) fn view_box_note(root: Node) -> Option<String> {
    let view = view_box(root)?;
    let differs = |name, size| {
        root.has_attribute(name) && Viewport(None).length(root, name) != Ok(Some(size))
    };
    (differs("width", view.w) || differs("height", view.h) || (view.x, view.y) != (0.0, 0.0)).then(
        || "coordinates are in the units of the viewBox, which are not the picture's pixels".into(),
    )
}
