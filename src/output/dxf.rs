//! DXF 2000: a SPLINE or a POLYLINE for each curve. The numbers are DXF's group codes.

use super::stroke::{Nurbs, Stroke, strokes};
use crate::definition::{Definition, Points};
use crate::error::Result;
use std::fmt::Display;

/// The tables that AutoCAD demands: the name, the class of the records, and the records.
const TABLES: [(&str, &str, &[&str]); 9] = [
    ("VPORT", "Viewport", &[]),
    ("LTYPE", "Linetype", &["ByBlock", "ByLayer", "Continuous"]),
    ("LAYER", "Layer", &["0"]),
    ("STYLE", "TextStyle", &["Standard"]),
    ("VIEW", "View", &[]),
    ("UCS", "UCS", &[]),
    ("APPID", "RegApp", &["ACAD"]),
    ("DIMSTYLE", "DimStyle", &["Standard"]),
    ("BLOCK_RECORD", "Block", &SPACES),
];
const SPACES: [&str; 2] = ["*Model_Space", "*Paper_Space"];

pub(super) fn write(curve: &Definition) -> Result<String> {
    let mut body = Tags::default();
    body.section("CLASSES", |_| {});
    body.section("TABLES", Tags::tables);
    // The records of the two spaces end the tables.
    let model = body.handles - 1;
    body.section("BLOCKS", |tags| {
        for (owner, name) in (model..).zip(SPACES) {
            tags.entity("BLOCK", owner, "AcDbBlockBegin").put(2, name).put(70, 0);
            tags.point([0.0; 3]).put(3, name).put(1, "");
            tags.entity("ENDBLK", owner, "AcDbBlockEnd");
        }
    });
    let strokes = strokes(curve)?;
    body.section("ENTITIES", |tags| {
        for stroke in &strokes {
            match stroke {
                Stroke::Polyline(list) => tags.polyline(list, model),
                Stroke::Nurbs(nurbs) => tags.spline(nurbs, model),
            }
        }
    });
    body.section("OBJECTS", |tags| {
        let root = tags.handles + 1;
        tags.object("DICTIONARY", 0).put(100, "AcDbDictionary");
        tags.put(3, "ACAD_GROUP").put(350, format_args!("{:X}", root + 1));
        tags.object("DICTIONARY", root).put(100, "AcDbDictionary");
    });
    body.put(0, "EOF");
    let mut header = Tags::default();
    header.section("HEADER", |tags| {
        tags.put(9, "$ACADVER").put(1, "AC1015").put(9, "$INSUNITS").put(70, 0);
        tags.put(9, "$HANDSEED").put(5, format_args!("{:X}", body.handles + 1));
    });
    Ok(header.text + &body.text)
}

#[derive(Default)]
struct Tags {
    text: String,
    /// The last handle given out.
    handles: usize,
}

impl Tags {
    fn put(&mut self, code: u16, value: impl Display) -> &mut Self {
        self.text += &format!("{code:3}\n{value}\n");
        self
    }

    fn real(&mut self, code: u16, value: f64) -> &mut Self {
        self.put(code, format_args!("{value:?}"))
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> &mut Self {
        self.real(10, x).real(20, y).real(30, z)
    }

    fn section(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        fill(self.put(0, "SECTION").put(2, name));
        self.put(0, "ENDSEC");
    }

    fn handle(&mut self, code: u16, owner: usize) -> &mut Self {
        self.handles += 1;
        self.put(code, format!("{:X}", self.handles)).put(330, format_args!("{owner:X}"))
    }

    fn object(&mut self, kind: &str, owner: usize) -> &mut Self {
        self.put(0, kind).handle(if kind == "DIMSTYLE" { 105 } else { 5 }, owner)
    }

    fn entity(&mut self, kind: &str, owner: usize, class: &str) -> &mut Self {
        self.object(kind, owner).put(100, "AcDbEntity").put(8, 0).put(100, class)
    }

    fn tables(&mut self) {
        for (kind, class, records) in TABLES {
            self.put(0, "TABLE").put(2, kind).handle(5, 0);
            self.put(100, "AcDbSymbolTable").put(70, records.len());
            if kind == "DIMSTYLE" {
                self.put(100, "AcDbDimStyleTable");
            }
            let table = self.handles;
            for name in records {
                self.object(kind, table).put(100, "AcDbSymbolTableRecord");
                self.put(100, format_args!("AcDb{class}TableRecord")).put(2, name).put(70, 0);
                if kind == "LAYER" {
                    self.put(62, 7).put(6, "Continuous").put(390, 0);
                }
            }
            self.put(0, "ENDTAB");
        }
    }

    fn polyline(&mut self, list: &Points, owner: usize) {
        const IN_SPACE: u8 = 8;
        const VERTEX_IN_SPACE: u8 = 32;
        self.entity("POLYLINE", owner, "AcDb3dPolyline").put(66, 1).point([0.0; 3]);
        self.put(70, IN_SPACE + u8::from(list.closed == Some(true)));
        let polyline = self.handles;
        for &point in &list.points {
            self.entity("VERTEX", polyline, "AcDbVertex").put(100, "AcDb3dPolylineVertex");
            self.point(point).put(70, VERTEX_IN_SPACE);
        }
        self.object("SEQEND", polyline).put(100, "AcDbEntity").put(8, 0);
    }

    fn spline(&mut self, nurbs: &Nurbs, owner: usize) {
        const RATIONAL: u8 = 4;
        self.entity("SPLINE", owner, "AcDbSpline");
        self.put(70, if nurbs.weights.is_empty() { 0 } else { RATIONAL }).put(71, nurbs.degree);
        self.put(72, nurbs.knots.len()).put(73, nurbs.points.len()).put(74, 0);
        for &knot in &nurbs.knots {
            self.real(40, knot);
        }
        for &weight in &nurbs.weights {
            self.real(41, weight);
        }
        for &point in &nurbs.points {
            self.point(point);
        }
    }
}
