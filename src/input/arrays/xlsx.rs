//! Excel's `.xlsx`. A sheet is read as a table whose lines are its rows.

use super::zip::{Archive, damaged};
use crate::error::{Error, Result};
use crate::input::choice::{Listed, read_chosen};
use crate::input::grid::check_cell_count;
use crate::input::options::{ReadOptions, Request};
use crate::input::reading::Reading;
use crate::input::table;
use crate::input::text::quote;
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use std::io::{self, Cursor};

/// Characters kept of a cell's text, since one shared string can fill any number of cells.
const LONGEST_TEXT: usize = 128;

/// The cells that are not empty, by row and column from 0.
struct Sheet {
    cells: Vec<((u32, u32), String)>,
    has_numbers: bool,
}

pub(super) fn read(mut archive: Archive, bytes: &[u8], request: Request) -> Result<Reading> {
    // The workbook's reader unpacks without a limit, so the sizes are tried first.
    (0..archive.members.len()).try_for_each(|index| archive.unpack(index, &mut io::sink()))?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (wanted, mut listed, mut total) = (request.options.curve.as_deref(), Vec::new(), 0);
    for about in book.sheets_metadata().to_vec() {
        let is_shown = about.visible == SheetVisible::Visible || wanted == Some(&about.name);
        if about.typ != SheetType::WorkSheet || !is_shown {
            continue;
        }
        let sheet = Sheet::of(&mut book, &about.name, &mut total)?;
        if sheet.cells.iter().any(|(_, text)| table::cell::is_number(text)) {
            let summary = format!("{} cells", sheet.cells.len());
            listed.push(Listed { name: about.name.clone(), summary, curve: (about.name, sheet) });
        }
    }
    if listed.is_empty() {
        let fix = "if the cells are formulas, open and save the file so that it holds their values";
        return Err(Error::input("no sheet holds numbers", fix));
    }
    read_chosen(listed, wanted, |(name, sheet)| {
        // A true number has no decimal mark to choose.
        let decimal = request.options.decimal.filter(|_| !sheet.has_numbers);
        let options = ReadOptions { decimal, curve: None, ..request.options.clone() };
        let reading = sheet
            .text()
            .and_then(|text| table::read(&text, Request { options: &options, ..request }));
        reading.map_err(|error| error.at(format_args!("sheet {}", quote(&name))))
    })
}

impl Sheet {
    /// `total` counts the cells of the whole workbook.
    fn of(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, total: &mut usize) -> Result<Self> {
        let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
        let mut sheet = Self { cells: Vec::new(), has_numbers: false };
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let words = |text: &str| {
                let plain = |c: char| if c.is_control() || c == '"' { ' ' } else { c };
                text.chars().take(LONGEST_TEXT).map(plain).collect()
            };
            sheet.has_numbers |= matches!(cell.get_value(), DataRef::Float(v) if v.fract() != 0.0);
            let text = match cell.get_value() {
                DataRef::Int(value) => value.to_string(),
                DataRef::Float(value) if value.fract() == 0.0 && value.abs() < 1e15 => {
                    value.to_string()
                }
                DataRef::Float(value) => format!("{value:?}"),
                DataRef::String(text) => words(text),
                DataRef::SharedString(text) => words(text),
                DataRef::Bool(flag) => flag.to_string(),
                // A spreadsheet turns a typed 1.5 into a date, which must not pass for a coordinate.
                DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                    "a date".into()
                }
                DataRef::Error(error) => error.to_string(),
                DataRef::Empty => continue,
            };
            *total += 1;
            check_cell_count(*total)?;
            sheet.cells.push((cell.get_position(), text));
        }
        sheet.cells.sort_by_key(|&(position, _)| position);
        sheet.cells.dedup_by_key(|&mut (position, _)| position);
        Ok(sheet)
    }

    /// Cells between tabs, with the sheet's own numbering of rows and columns.
    fn text(&self) -> Result<String> {
        let height = self.cells.last().map_or(0, |((row, _), _)| *row as usize + 1);
        let width =
            self.cells.iter().map(|((_, column), _)| *column as usize + 1).max().unwrap_or(0);
        check_cell_count(height.saturating_mul(width))?;
        let (mut text, mut cells) = (String::new(), self.cells.iter().peekable());
        for row in 0..height {
            for column in 0..width {
                let own = cells.next_if(|(position, _)| *position == (row as u32, column as u32));
                text += own.map_or("", |(_, words)| words);
                text.push(if column + 1 < width { '\t' } else { '\n' });
            }
        }
        Ok(text)
    }
}
