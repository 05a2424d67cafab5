//! The curves that an SVG file draws, in the units of its root element.

mod clip;
mod geometry;
mod path;
mod picture;
mod style;

use super::catalogue::{Catalogue, Item, Purpose};
use super::shape::Figure;
use crate::error::{Error, Result};
use crate::input::text::{check_size, quote};
use crate::limits;
use clip::Region;
use geometry::Viewport;
use nalgebra::Matrix4;
use roxmltree::{Document, Node, ParsingOptions};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use style::Styles;

/// Path data takes at least this many bytes for each number.
const BYTES_PER_NUMBER: usize = 2;
/// How plotting libraries and editors start the `id` of outlined text and of a legend.
const LABEL_IDS: [&str; 3] = ["text", "glyph", "legend"];

/// Linked pictures are looked for from `folder`, if there is one.
pub(super) fn collect(text: &str, folder: Option<&Path>, catalogue: &mut Catalogue) -> Result<()> {
    let markup = text.len() - picture::embedded_bytes(text);
    let what = "an SVG file without its pictures";
    check_size(what, markup, limits::TREE_FILE_BYTES, "export only the curve")?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|error| {
        Error::input(format_args!("this is not valid XML: {error}"), "save the SVG file again")
    })?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        let cause = format_args!("this is XML of the kind {}", quote(root.tag_name().name()));
        return Err(Error::input(cause, "export the curve as SVG or as a table of points"));
    }
    (catalogue.has_frames, catalogue.is_flat) = (true, true);
    catalogue.units_note = geometry::view_box_note(root);
    let ids =
        document.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let (styles, viewport) = (Styles::of(&document), Viewport::of(root));
    let page = Inherited {
        transform: Ok(Matrix4::identity()),
        clips: Vec::new(),
        name: "",
        is_visible: true,
        is_label: false,
        group: 0,
        depth: 0,
    };
    Walker { ids, styles, viewport, folder, catalogue, groups: 0 }.walk(root, &page)
}

/// What an element takes from those around it.
struct Inherited<'a> {
    transform: Result<Matrix4<f64>>,
    clips: Vec<Rc<Region>>,
    /// The nearest `id`. Plotting libraries name the group, not the path.
    name: &'a str,
    is_visible: bool,
    /// Whether it is placed as letters and markers are.
    is_label: bool,
    /// Numbers the element among those visited. Curves are joined only to their siblings.
    group: usize,
    depth: usize,
}

struct Walker<'a, 'c> {
    ids: HashMap<&'a str, Node<'a, 'a>>,
    styles: Styles<'a>,
    viewport: Viewport,
    folder: Option<&'c Path>,
    catalogue: &'c mut Catalogue,
    groups: usize,
}

impl<'a> Walker<'a, '_> {
    fn walk(&mut self, node: Node<'a, 'a>, outer: &Inherited<'a>) -> Result<()> {
        if !self.enter(node, outer.depth)? {
            return Ok(());
        }
        let own = self.inherit(node, outer)?;
        match node.tag_name().name() {
            "svg" | "g" | "a" | "switch" | "symbol" => {
                // A symbol is drawn only where it is used.
                let mut drawn = node.children().filter(|child| child.tag_name().name() != "symbol");
                drawn.try_for_each(|child| self.walk(child, &own))
            }
            "use" => self.linked(node).map_or(Ok(()), |target| self.walk(target, &own)),
            _ if !own.is_visible => Ok(()),
            "image" => {
                self.catalogue.spend(picture::cost(node))?;
                let backdrop = picture::backdrop(node, self.viewport, &own.transform, self.folder)?;
                self.catalogue.backdrops.extend(backdrop);
                Ok(())
            }
            _ => self.add(node, &own, outer.group),
        }
    }

    /// Counts the visit, and tells whether the node is displayed.
    fn enter(&mut self, node: Node<'a, 'a>, depth: usize) -> Result<bool> {
        let values = node.attributes().map(|attribute| attribute.value());
        let bytes: usize = values.filter(|own| !own.starts_with("data:")).map(str::len).sum();
        self.catalogue.visit(bytes / BYTES_PER_NUMBER + self.styles.take_work(), depth)?;
        let is_clear = |opacity: &str| opacity.parse() == Ok(0.0);
        Ok(node.is_element()
            && self.styles.property(node, "display") != Some("none")
            && !self.styles.property(node, "opacity").is_some_and(is_clear))
    }

    fn inherit(&mut self, node: Node<'a, 'a>, outer: &Inherited<'a>) -> Result<Inherited<'a>> {
        let transform = outer.transform.clone().and_then(|outer| Ok(outer * self.transform(node)?));
        let mut clips = outer.clips.clone();
        if let (Some(link), Ok(transform)) = (self.reference(node, "clip-path"), &transform) {
            match self.region(link, transform)? {
                Some(region) => clips.push(Rc::new(region)),
                None => self.catalogue.note("a clip path of a kind that is not read was ignored"),
            }
        }
        if self.reference(node, "mask").is_some() {
            self.catalogue.note("a mask was ignored, so a curve may be longer than it is drawn");
        }
        let id = node.attribute("id").filter(|_| node.parent_element().is_some());
        let is_label = node.tag_name().name() == "use"
            || (node.has_attribute("aria-label") && outer.depth > 0)
            || id.is_some_and(|id| LABEL_IDS.iter().any(|start| id.starts_with(start)));
        self.groups += 1;
        Ok(Inherited {
            transform,
            clips,
            name: id.unwrap_or(outer.name),
            is_visible: match self.styles.property(node, "visibility") {
                Some("hidden" | "collapse") => false,
                own => own == Some("visible") || outer.is_visible,
            },
            is_label: is_label || outer.is_label,
            group: self.groups,
            depth: outer.depth + 1,
        })
    }

    /// The map from an element's coordinates to its parent's.
    fn transform(&self, node: Node<'a, 'a>) -> Result<Matrix4<f64>> {
        let is_moved = self.styles.declared(node, "transform").is_some_and(|own| own != "none")
            || self.styles.property(node, "transform-origin").is_some();
        if is_moved {
            return Err(geometry::unflattened("a CSS transform"));
        }
        self.viewport.transform(node)
    }

    fn linked(&self, node: Node) -> Option<Node<'a, 'a>> {
        self.ids.get(geometry::link(node)?.strip_prefix('#')?).copied()
    }

    /// The value of a property that refers to another element, unless it is `none`.
    fn reference(&self, node: Node<'a, 'a>, property: &str) -> Option<&'a str> {
        self.styles.property(node, property).filter(|value| *value != "none")
    }

    /// What a clip path leaves visible, in the root's coordinates, if it is of a kind that is read.
    fn region(&mut self, link: &str, transform: &Matrix4<f64>) -> Result<Option<Region>> {
        let id = link.split_once('#').map(|(_, id)| id.trim_end_matches([')', '"', '\'', ' ']));
        let clip = id.and_then(|id| self.ids.get(id).copied()).filter(|&clip| {
            clip.attribute("clipPathUnits") != Some("objectBoundingBox")
                && self.reference(clip, "clip-path").is_none()
        });
        let Some(clip) = clip else { return Ok(None) };
        let mut region = Region::default();
        for child in clip.children() {
            let target = self.linked(child).unwrap_or(child);
            let is_remark = matches!(child.tag_name().name(), "title" | "desc");
            if !self.enter(child, 0)? || !self.enter(target, 0)? || is_remark {
                continue;
            }
            let nodes = if target == child { &[clip, child][..] } else { &[clip, child, target] };
            let placed = nodes
                .iter()
                .try_fold(*transform, |outer, &node| self.transform(node).map(|own| outer * own));
            let (Some(Ok(shapes)), Ok(placed)) = (self.viewport.shapes(target), placed) else {
                return Ok(None);
            };
            let rule = nodes.iter().rev().find_map(|&node| self.styles.property(node, "clip-rule"));
            let outlines = shapes.into_iter().map(|shape| shape.transformed(&placed));
            region.add(outlines, rule == Some("evenodd"), self.catalogue)?;
        }
        Ok(Some(region))
    }

    fn add(&mut self, node: Node, own: &Inherited, group: usize) -> Result<()> {
        let Some(shapes) = self.viewport.shapes(node) else { return Ok(()) };
        let kind = node.tag_name().name();
        let purpose = match kind {
            _ if own.is_label => Purpose::Label,
            "line" | "rect" => Purpose::Frame,
            _ => Purpose::Curve,
        };
        let item = |shape: Result<Figure>, note| {
            let place = format!("the {kind} at byte {}", node.range().start + 1);
            let shape = shape.map_err(|error| error.at(place));
            Item { group: Some(group), purpose, note, ..Item::new(own.name, kind, shape) }
        };
        match shapes.and_then(|shapes| Ok((shapes, own.transform.clone()?))) {
            Err(error) => self.catalogue.add(item(Err(error), None)),
            Ok((shapes, transform)) => {
                for shape in shapes {
                    let shape = shape.transformed(&transform);
                    let (parts, note) = match clip::cut(&shape, &own.clips, self.catalogue)? {
                        Some(parts) => (parts, Some("the curve is clipped, as it is drawn")),
                        None => (vec![shape], None),
                    };
                    for part in parts {
                        self.catalogue.visit(own.name.len(), 0)?;
                        self.catalogue.add(item(Ok(part), note));
                    }
                }
            }
        }
        Ok(())
    }
}
