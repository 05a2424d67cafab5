//! All that a file draws, and the choice of the curve that the user wants.

use super::backdrop::Backdrop;
use super::density::is_dense;
use super::join::join;
use super::shape::{Figure, Form, bounds, diagonal};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, index_of, together, wants_all};
use crate::input::options::{Request, Role};
use crate::input::reading::Reading;
use crate::limits;

/// A polyline with no more vertices than a rectangle may be a frame or a rule.
const FRAME_VERTICES: usize = 4;
/// A letter or a marker is smaller than this share of the drawing.
const LABEL_SIZE: f64 = 0.2;
/// What visiting an item costs beyond its own numbers.
const ITEM_NUMBERS: usize = 20;
const DENSE: &str = "a dense polyline was taken for measured points on a smooth curve, and fitted";
const DECLARED: &str =
    "a polyline was taken for measured points, and fitted, since `sigma` or `closed` is given";

/// What a curve is likely to be there for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Curve,
    /// A lone straight line or a box, which is read only when asked for or when it is all there is.
    Frame,
    /// A letter or a marker, if it is small. It is no part of `all`.
    Label,
}

pub(super) struct Item {
    pub name: String,
    /// The format's word for it.
    pub kind: String,
    /// Only curves of one group are joined. Without one, a curve's group is its name.
    pub group: Option<usize>,
    pub purpose: Purpose,
    /// A fault in it matters only if it is chosen.
    pub shape: Result<Figure>,
    pub note: Option<&'static str>,
    /// By which the user chooses it, once the catalogue is complete.
    pub number: usize,
}

impl Item {
    pub fn new(name: &str, kind: &str, shape: Result<Figure>) -> Self {
        let (name, kind) = (name.into(), kind.into());
        Self { name, kind, group: None, purpose: Purpose::Curve, shape, note: None, number: 0 }
    }

    fn has_few_sides(&self) -> bool {
        matches!(&self.shape, Ok(Figure { form: Form::Polyline { .. }, points })
            if points.len() <= FRAME_VERTICES)
    }

    fn is_straight(&self) -> bool {
        match self.purpose {
            Purpose::Label => self.has_few_sides(),
            purpose => purpose == Purpose::Frame,
        }
    }

    fn listed(self) -> Listed<Self> {
        let size = self.shape.as_ref().map_or("unreadable".into(), Figure::summary);
        let summary = if self.kind.is_empty() { size } else { format!("{}, {size}", self.kind) };
        Listed { name: self.name.clone(), summary, curve: self }
    }
}

#[derive(Default)]
pub(super) struct Catalogue {
    items: Vec<Item>,
    /// Whether the format is one of sheets, which have frames and rules around the curve.
    pub has_frames: bool,
    /// Whether the format has no third coordinate.
    pub is_flat: bool,
    /// Notes on the file as a whole.
    pub notes: Vec<String>,
    /// A note on the coordinates, which holds unless they are converted to a backdrop's.
    pub units_note: Option<String>,
    /// From the bottom up.
    pub backdrops: Vec<Backdrop>,
    numbers: usize,
}

impl Catalogue {
    /// Counts a visit to an item with this many numbers, this deep in blocks or groups.
    pub fn visit(&mut self, numbers: usize, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            let fix = "check that no block, group or part contains itself";
            return Err(Error::limit("the nesting", limits::NESTING, fix));
        }
        self.spend(ITEM_NUMBERS + numbers)
    }

    /// Counts work that takes as long as reading this many numbers.
    pub fn spend(&mut self, numbers: usize) -> Result<()> {
        self.numbers = self.numbers.saturating_add(numbers);
        check_expansion(self.numbers)
    }

    /// Adds a curve, unless it is a polyline of no length.
    pub fn add(&mut self, mut item: Item) {
        if let Ok(Figure { form: Form::Polyline { .. }, points }) = &item.shape
            && points.iter().all(|point| *point == points[0])
        {
            return;
        }
        if self.has_frames && item.purpose == Purpose::Curve && item.has_few_sides() {
            item.purpose = Purpose::Frame;
        }
        self.items.push(item);
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn read(mut self, request: Request) -> Result<Reading> {
        let chosen = self.choose(request.options.curve.as_deref())?;
        let mut shapes = Vec::new();
        for item in chosen {
            item.note.into_iter().for_each(|note| self.note(note));
            shapes.push(item.shape?);
        }
        let extent = bounds(shapes.iter().flat_map(|shape| shape.points.iter().copied()));
        let backdrop = self.backdrops.iter().rfind(|picture| picture.lies_under(extent));
        self.notes.extend(backdrop.map(|picture| picture.note.clone()));
        match backdrop.filter(|picture| picture.converts).map(Backdrop::to_pixels) {
            Some(map) => shapes = shapes.into_iter().map(|own| own.transformed(&map)).collect(),
            None => self.notes.extend(self.units_note.take()),
        }
        // Curves in z = 0 are 2D unless they are the space curve, so that a frame can place them.
        let is_in_plane = shapes.iter().flat_map(|shape| &shape.points).all(|point| point.z == 0.0);
        let is_2d = is_in_plane && (self.is_flat || request.role != Role::Space);
        // As a flag, `closed` is shared with the other curve, and says nothing of this one.
        let is_declared = request.options.sigma.is_some()
            || (request.options.closed.is_some() && request.chain > 0);
        let mut readings = Vec::new();
        for mut shape in shapes {
            if let Form::Polyline { closed } = shape.form {
                let declared =
                    (is_declared && shape.points.len() > FRAME_VERTICES).then_some(DECLARED);
                if let Some(note) = is_dense(&shape.corners()).then_some(DENSE).or(declared) {
                    shape.form = Form::Samples { closed };
                    self.note(note);
                }
            }
            readings.push(shape.into_definition(if is_2d { 2 } else { 3 })?.into());
        }
        Ok(Reading::new(together(readings)?.definition, self.notes))
    }

    fn choose(&mut self, wanted: Option<&str>) -> Result<Vec<Item>> {
        let mut items = std::mem::take(&mut self.items);
        let mut named = (0..items.len()).filter(|&index| Some(&*items[index].name) == wanted);
        // A piece that has a name to itself can be had without its neighbours.
        if let (Some(index), None) = (named.next(), named.next())
            && items[index].name.parse::<usize>().is_err()
        {
            return Ok(vec![items.swap_remove(index)]);
        }
        confirm_labels(&mut items);
        // A piece keeps its number whatever it is joined to, so that saved problems mean the same.
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_key(|&index| items[index].is_straight());
        (1..).zip(&order).for_each(|(number, &index)| items[index].number = number);
        let number = wanted.and_then(|word| word.parse::<usize>().ok()?.checked_sub(1));
        if let Some(&index) = number.and_then(|number| order.get(number)) {
            return Ok(vec![items.swap_remove(index)]);
        }
        let mut curves: Vec<_> = joined(items).into_iter().map(Item::listed).collect();
        let count = |purpose| curves.iter().filter(|c| c.curve.purpose == purpose).count();
        let (frames, labels) = (count(Purpose::Frame), count(Purpose::Label));
        if wants_all(&curves, wanted) {
            self.note_left_out("letters and markers", labels);
            let drawn = curves.into_iter().map(|listed| listed.curve);
            let (good, bad): (Vec<_>, Vec<_>) = drawn
                .filter(|item| item.purpose != Purpose::Label)
                .partition(|item| item.shape.is_ok());
            if let Some(Err(error)) = bad.first().map(|item| &item.shape) {
                self.note(format!("unreadable curves ({}) were left out: {error}", bad.len()));
            }
            return Ok(if good.is_empty() { bad } else { good });
        }
        let index = index_of(
            &curves,
            wanted,
            |item| item.purpose == Purpose::Curve,
            |index| curves[index].curve.number,
        )?;
        // They might have been parts of the curve, unless the user has looked and chosen.
        if wanted.is_none() && curves.len() > 1 {
            self.note_left_out("straight lines and boxes", frames);
            self.note_left_out("letters and markers", labels);
        }
        Ok(vec![curves.swap_remove(index).curve])
    }

    fn note_left_out(&mut self, what: &str, count: usize) {
        if count > 0 {
            self.note(format!("the drawing's {what} ({count}) were left out"));
        }
    }
}

/// Refuses a file whose blocks, groups or parts multiply to more numbers than the limit.
pub(super) fn check_expansion(numbers: usize) -> Result<()> {
    if numbers > limits::DRAWING_NUMBERS {
        let limit = format_args!("{} numbers", limits::DRAWING_NUMBERS);
        return Err(Error::limit("the expanded drawing", limit, "export only the curve"));
    }
    Ok(())
}

/// What is placed like a letter but is large is a curve after all.
fn confirm_labels(items: &mut [Item]) {
    let size = diagonal(items.iter().flat_map(|item| &item.shape).flat_map(|shape| &shape.points));
    for item in items.iter_mut().filter(|item| item.purpose == Purpose::Label) {
        if item.shape.as_ref().is_ok_and(|shape| diagonal(&shape.points) > LABEL_SIZE * size) {
            item.purpose = if item.has_few_sides() { Purpose::Frame } else { Purpose::Curve };
        }
    }
}

/// In the order of the file, but with what is made only of straight lines and boxes last. Joined
/// curves are numbered after all the pieces.
fn joined(items: Vec<Item>) -> Vec<Item> {
    let shapes = items.iter().map(|item| {
        let shape = item.shape.as_ref().ok().filter(|_| item.purpose != Purpose::Label)?;
        Some((item.group.ok_or(&*item.name), shape))
    });
    let paths = join(&shapes.collect::<Vec<_>>());
    let mut number = items.len();
    let mut items: Vec<_> = items.into_iter().map(Some).collect();
    let (mut curves, mut straight) = (Vec::new(), Vec::new());
    for (mut members, whole) in paths {
        members.sort_unstable();
        let mut parts: Vec<_> = members.iter().filter_map(|&index| items[index].take()).collect();
        let list = if parts.iter().all(Item::is_straight) { &mut straight } else { &mut curves };
        let note = parts.iter().find_map(|part| part.note);
        let may_be_frame = parts.iter().all(|part| part.purpose == Purpose::Frame);
        let mut item = parts.swap_remove(0);
        if let Some(shape) = whole {
            let kind = format!("{} joined", members.len());
            number += 1;
            item = Item { kind, note, number, shape: Ok(shape), ..item };
            let is_frame = may_be_frame && item.has_few_sides();
            item.purpose = if is_frame { Purpose::Frame } else { Purpose::Curve };
        }
        list.push(item);
    }
    curves.extend(straight);
    curves
}
