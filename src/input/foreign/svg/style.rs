//! The CSS properties that hide, move or clip an element.

use crate::limits;
use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, DeclarationTokenizer, Element, PseudoClass, StyleSheet};
use std::cell::Cell;

#[rustfmt::skip]
const PROPERTIES: [&str; 8] = [
    "display", "visibility", "opacity", "transform", "transform-origin", "clip-path", "clip-rule", "mask",
];

pub(super) struct Styles<'a> {
    /// From the least specific rule to the most.
    sheet: StyleSheet<'a>,
    /// Steps of matching since they were last taken. Selectors can take exponentially many.
    work: Cell<usize>,
}

impl<'a> Styles<'a> {
    pub fn of(document: &'a Document) -> Self {
        let mut sheet = StyleSheet::new();
        let styles = document.descendants().filter(|node| node.tag_name().name() == "style");
        for text in styles.flat_map(|style| style.children()).filter(Node::is_text) {
            sheet.rules.extend(StyleSheet::parse(text.text().unwrap_or_default()).rules);
        }
        sheet.rules.retain_mut(|rule| {
            rule.declarations.retain(|declaration| PROPERTIES.contains(&declaration.name));
            !rule.declarations.is_empty()
        });
        sheet.rules.sort_by_cached_key(|rule| rule.selector.specificity());
        Self { sheet, work: Cell::new(0) }
    }

    pub fn take_work(&self) -> usize {
        self.work.take()
    }

    /// The value that the style sheets and the element's `style` give a property.
    pub fn declared(&self, node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
        let rules = self.sheet.rules.iter().filter(|rule| {
            self.work.set(self.work.get() + rule.declarations.len());
            rule.declarations.iter().any(|declaration| declaration.name == name)
                && rule.selector.matches(&Styled { node, work: &self.work })
        });
        let inline = node.attribute("style").filter(|style| style.contains(name));
        // One at a time, since the tokenizer stops at the first declaration that it cannot read.
        let inline = inline.unwrap_or_default().split(';').flat_map(DeclarationTokenizer::from);
        let all = rules.flat_map(|rule| rule.declarations.iter().copied()).chain(inline);
        let winner = all.filter(|own| own.name == name).max_by_key(|own| own.important)?;
        Some(winner.value.trim())
    }

    /// As [`Self::declared`], or else the attribute of that name.
    pub fn property(&self, node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
        self.declared(node, name).or(node.attribute(name).map(str::trim))
    }
}

struct Styled<'a, 'w> {
    node: Node<'a, 'a>,
    work: &'w Cell<usize>,
}

impl<'a> Styled<'a, '_> {
    fn step(&self, to: Option<Node<'a, 'a>>) -> Option<Self> {
        self.work.set(self.work.get() + 1);
        let node = to.filter(|_| self.work.get() <= limits::DRAWING_NUMBERS)?;
        Some(Self { node, work: self.work })
    }
}

impl Element for Styled<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.step(self.node.parent_element())
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.step(self.node.prev_sibling_element())
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        self.node.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.node.prev_sibling_element().is_none()
    }
}
