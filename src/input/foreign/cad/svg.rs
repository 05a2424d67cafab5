//! The curves that an SVG file draws, in the units of its root element.

use super::chain::Chain;
use super::{Catalogue, svg_path};
use crate::error::{Error, Result};
use crate::input::foreign::shape::Shape;
use crate::input::text::quote;
use nalgebra::{Matrix4, Vector3};
use roxmltree::{Document, Node, ParsingOptions};
use std::collections::HashMap;
use std::f64::consts::TAU;
use svgtypes::{Length, LengthUnit, NumberListParser, Transform, ViewBox};

/// Path data takes at least this many bytes for each number.
const BYTES_PER_NUMBER: usize = 2;

pub(super) fn collect(text: &str, catalogue: &mut Catalogue) -> Result<()> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|error| {
        Error::input(format_args!("this is not valid XML: {error}"), "save the SVG file again")
    })?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let cause = format_args!("this is XML of the kind {}", quote(root.tag_name().name()));
        return Err(Error::input(cause, "export the curve as SVG or as a table of points"));
    }
    catalogue.notes.extend(view_box_note(root));
    let styles = document.descendants().filter(|node| node.tag_name().name() == "style");
    if styles.filter_map(|style| style.text()).any(|sheet| declares(sheet, "transform").is_some()) {
        catalogue.notes.push("a transform in the style sheet was not applied".into());
    }
    let ids =
        document.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let inherited = Inherited { transform: Ok(Matrix4::identity()), name: "", depth: 0 };
    Walker { ids, catalogue }.walk(root, &inherited)
}

/// What an element takes from those around it.
struct Inherited<'a> {
    transform: Result<Matrix4<f64>>,
    /// The nearest `id`. Plotting libraries name the group, not the path.
    name: &'a str,
    depth: usize,
}

struct Walker<'a, 'c> {
    ids: HashMap<&'a str, Node<'a, 'a>>,
    catalogue: &'c mut Catalogue,
}

impl<'a> Walker<'a, '_> {
    fn walk(&mut self, node: Node<'a, 'a>, outer: &Inherited<'a>) -> Result<()> {
        let bytes: usize = node.attributes().map(|attribute| attribute.value().len()).sum();
        self.catalogue.visit(bytes / BYTES_PER_NUMBER, outer.depth)?;
        if !node.is_element() || property(node, "display") == Some("none") {
            return Ok(());
        }
        let own = Inherited {
            transform: outer.transform.clone().and_then(|outer| Ok(outer * transform(node)?)),
            name: node
                .attribute("id")
                .filter(|_| node.parent_element().is_some())
                .unwrap_or(outer.name),
            depth: outer.depth + 1,
        };
        match node.tag_name().name() {
            "svg" | "g" | "a" | "switch" | "symbol" => {
                // A symbol is drawn only where it is used.
                let mut drawn = node.children().filter(|child| child.tag_name().name() != "symbol");
                drawn.try_for_each(|child| self.walk(child, &own))
            }
            "use" => {
                let link = node.attributes().find(|attribute| attribute.name() == "href");
                let id = link.and_then(|link| link.value().strip_prefix('#'));
                let target = id.and_then(|id| self.ids.get(id).copied());
                target.map_or(Ok(()), |target| self.walk(target, &own))
            }
            "line" | "rect" => {
                self.catalogue.straight += 1;
                Ok(())
            }
            kind => self.add(node, kind, &own),
        }
    }

    fn add(&mut self, node: Node, kind: &str, own: &Inherited) -> Result<()> {
        let shapes = match kind {
            "path" => svg_path::subpaths(node.attribute("d").unwrap_or_default()),
            "polyline" | "polygon" => polyline(node, kind == "polygon").map(|shape| vec![shape]),
            "circle" => ellipse(node, ["r", "r"]).map(|shape| vec![shape]),
            "ellipse" => ellipse(node, ["rx", "ry"]).map(|shape| vec![shape]),
            _ => return Ok(()),
        };
        match shapes.and_then(|shapes| Ok((shapes, own.transform.clone()?))) {
            Ok((shapes, transform)) => shapes.into_iter().try_for_each(|shape| {
                self.catalogue.add(own.name, kind, (Ok(shape), None), &transform)
            }),
            Err(error) => {
                let error = error.at(format_args!("the {kind} at byte {}", node.range().start + 1));
                self.catalogue.add(own.name, kind, (Err(error), None), &Matrix4::identity())
            }
        }
    }
}

/// The value that a list of CSS declarations gives a property.
fn declares<'a>(css: &'a str, name: &str) -> Option<&'a str> {
    let mut declarations = css.split([';', '{', '}']).filter_map(|text| text.split_once(':'));
    declarations.find(|(own, _)| own.trim() == name).map(|(_, value)| value.trim())
}

fn property<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute("style").and_then(|style| declares(style, name)).or(node.attribute(name))
}

/// The map from an element's coordinates to its parent's.
fn transform(node: Node) -> Result<Matrix4<f64>> {
    let kind = node.tag_name().name();
    let is_inner_viewport = matches!(kind, "svg" | "symbol") && node.parent_element().is_some();
    let in_style = node.attribute("style").and_then(|style| declares(style, "transform"));
    if in_style.is_some_and(|value| value != "none")
        || property(node, "transform-origin").is_some()
        || (is_inner_viewport && node.has_attribute("viewBox"))
    {
        let cause = "a CSS transform or an inner viewBox moves this curve";
        return Err(Error::input(cause, "flatten the transforms in the editor, and save again"));
    }
    let text = node.attribute("transform").unwrap_or_default();
    let Transform { a, b, c, d, e, f } = text.parse().map_err(|_| {
        Error::input(format_args!("{} is not a transform", quote(text)), "correct it")
    })?;
    let rows = [[a, c, 0.0, e], [b, d, 0.0, f], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    let is_offset = is_inner_viewport || kind == "use";
    let offset = if is_offset { position(node, ["x", "y"])? } else { Vector3::zeros() };
    Ok(Matrix4::from(rows).transpose() * Matrix4::new_translation(&offset))
}

/// An attribute in user units. One that is absent is zero.
fn length(node: Node, name: &str) -> Result<f64> {
    let text = node.attribute(name).unwrap_or("0");
    match text.trim().parse() {
        Ok(Length { number, unit: LengthUnit::None | LengthUnit::Px }) => Ok(number),
        _ => {
            Err(Error::input(format_args!("`{name}` is {}", quote(text)), "give it without a unit"))
        }
    }
}

fn position(node: Node, [x, y]: [&str; 2]) -> Result<Vector3<f64>> {
    Ok(Vector3::new(length(node, x)?, length(node, y)?, 0.0))
}

fn view_box_note(root: Node) -> Option<String> {
    let view: ViewBox = root.attribute("viewBox")?.parse().ok()?;
    let differs = |name, size| root.has_attribute(name) && length(root, name).ok() != Some(size);
    (differs("width", view.w) || differs("height", view.h) || (view.x, view.y) != (0.0, 0.0)).then(
        || "coordinates are in the units of the viewBox, which are not the picture's pixels".into(),
    )
}

fn polyline(node: Node, closed: bool) -> Result<Shape> {
    let text = node.attribute("points").unwrap_or_default();
    let numbers: Option<Vec<f64>> =
        NumberListParser::from(text).map(|number| number.ok()).collect();
    match numbers.as_ref().map(|numbers| numbers.as_chunks::<2>()) {
        Some((pairs, [])) => Ok(Shape::polyline(
            pairs.iter().map(|&[x, y]| Vector3::new(x, y, 0.0)).collect(),
            closed,
        )),
        _ => Err(Error::input("`points` is not a list of pairs of numbers", "correct it")),
    }
}

fn ellipse(node: Node, radii: [&str; 2]) -> Result<Shape> {
    let radii = position(node, radii)?;
    let axes = [Vector3::x() * radii.x, Vector3::y() * radii.y];
    Ok(Chain::ellipse(position(node, ["cx", "cy"])?, axes, 0.0, TAU).into_shape())
}
