//! YAML, and the XML of OpenCV's `FileStorage`, as trees.

use crate::error::{Error, Result};
use crate::input::text::{position, quote};
use crate::input::tree::{Node, check_depth};
use quick_xml::events::Event as Tag;
use yaml_rust2::parser::{Event, Parser};

/// The first document of a YAML text. Tags are ignored, and aliases are not followed.
pub(super) fn yaml(text: &str) -> Result<Node> {
    // OpenCV up to version 4 opens with a directive that is not YAML. As a comment it keeps its line.
    let text = text.replacen("%YAML", "#YAML", 1).replace('\u{a0}', " ");
    let mut parser = Parser::new_from_str(&text);
    // The items so far of each open list or map. A map's keys and values alternate.
    let mut open: Vec<Vec<Node>> = Vec::new();
    loop {
        let (event, _) = parser.next_token().map_err(|error| {
            let cause = format_args!("this is not valid YAML: {}", error.info());
            Error::input(cause, "correct it here")
                .at(format_args!("line {}", error.marker().line()))
        })?;
        let node = match event {
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                check_depth(open.len())?;
                open.push(Vec::new());
                continue;
            }
            Event::SequenceEnd => Node::List(open.pop().unwrap_or_default()),
            Event::MappingEnd => {
                let mut items = open.pop().unwrap_or_default().into_iter();
                let entry = || Some((items.next()?.text().unwrap_or("").to_owned(), items.next()?));
                Node::Map(std::iter::from_fn(entry).collect())
            }
            Event::Scalar(text, ..) if text == "~" || text == "null" => Node::Scalar(String::new()),
            Event::Scalar(text, ..) => Node::Scalar(text),
            Event::Alias(_) => Node::Scalar("an alias".into()),
            Event::StreamEnd => return Ok(Node::Map(Vec::new())),
            _ => continue,
        };
        match open.last_mut() {
            Some(parent) => parent.push(node),
            None => return Ok(node),
        }
    }
}

/// An element whose end has not come yet.
#[derive(Default)]
struct OpenElement {
    name: String,
    text: String,
    children: Vec<(String, Node)>,
}

impl OpenElement {
    /// The items of a list are all called `_`.
    fn into_entry(self) -> (String, Node) {
        let node = match self.children.first() {
            None => Node::Scalar(self.text),
            Some((name, _)) if name == "_" => {
                Node::List(self.children.into_iter().map(|(_, item)| item).collect())
            }
            Some(_) => Node::Map(self.children),
        };
        (self.name, node)
    }
}

/// Other programs' XML is refused, since it uses the same names with other conventions.
pub(super) fn xml(text: &str) -> Result<Node> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<OpenElement> = Vec::new();
    loop {
        let tag = reader.read_event().map_err(|error| {
            let cause = format!("this is not valid XML: {error}").replace(char::is_control, " ");
            Error::input(cause, "correct it here")
                .at(position(text, reader.error_position() as usize))
        })?;
        match tag {
            Tag::Start(start) => {
                let name = start.name().0.to_owned();
                if open.is_empty() && name != "opencv_storage" {
                    let cause =
                        format_args!("this XML holds {}, not `opencv_storage`", quote(&name));
                    return Err(Error::input(cause, "export the calibration in OpenCV's format"));
                }
                check_depth(open.len())?;
                open.push(OpenElement { name, ..OpenElement::default() });
            }
            Tag::Text(words) => open.last_mut().into_iter().for_each(|last| last.text += &words),
            Tag::End(_) => {
                let entry = open.pop().unwrap_or_default().into_entry();
                match open.last_mut() {
                    Some(parent) => parent.children.push(entry),
                    None => return Ok(entry.1),
                }
            }
            Tag::Eof => return Err(Error::input("the XML is cut short", "save it again")),
            _ => {}
        }
    }
}
