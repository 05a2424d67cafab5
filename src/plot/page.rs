//! The grid of panels. Each has its heading above its plot and its legend below, so that neither
//! can cover data.

use super::Plot;
use super::layer::{Graphic, Layer, PagePoint, Rect, SWATCH};
use super::lettering::{Align, HEADING, NOTE, SMALL, TITLE};
use super::options::PlotOptions;
use super::style::Symbol;
use crate::limits;

/// A panel's least size.
const CELL: PagePoint = PagePoint::new(430.0, 440.0);
/// From a panel's top left corner to its plot's, and from the plot's bottom right to the panel's.
const INSETS: [PagePoint; 2] = [PagePoint::new(68.0, 52.0), PagePoint::new(18.0, 96.0)];
/// Room for the ticks and the label of an axis below the plot.
pub(super) const AXIS_ROOM: f64 = 42.0;
const MARGIN: f64 = 14.0;
const TITLE_ROOM: f64 = 32.0;
const LINE_SPACING: f64 = 16.0;
/// A PNG's pixels for each page length: 300 dots an inch when two panels span a page of text.
const DENSITY: f64 = 2.0;

pub(super) struct Page {
    plot: Plot,
    columns: usize,
    count: usize,
    top: f64,
    cell: PagePoint,
    used: usize,
}

/// One panel, with its legend so far.
pub(super) struct PanelArea<'a> {
    pub layer: Layer<'a>,
    /// Where the data go.
    pub area: Rect,
    /// Where the legend's next entry goes.
    cursor: PagePoint,
}

impl Page {
    /// Room for `count` panels in `columns`, unless a size that was asked for suits others better.
    pub fn new(count: usize, columns: usize, options: &PlotOptions) -> Self {
        let top = if options.title.is_empty() { 0.0 } else { TITLE_ROOM };
        let natural = |columns: usize| {
            PagePoint::new(columns as f64 * CELL.x, count.div_ceil(columns) as f64 * CELL.y + top)
        };
        let (columns, size, pixels) = match options.size {
            None => {
                let size = natural(columns);
                let density = DENSITY.min(f64::from(limits::PICTURE_SIDE) / size.max());
                (columns, size, [size * density, size])
            }
            Some(pixels) => {
                let pixels = PagePoint::from(pixels.map(f64::from));
                let zoom = |columns: &usize| pixels.component_div(&natural(*columns)).min();
                let best =
                    (1..=count).rev().max_by(|a, b| zoom(a).total_cmp(&zoom(b))).unwrap_or(1);
                (best, pixels / zoom(&best), [pixels; 2])
            }
        };
        let [png_size, svg_size] = pixels.map(|size| size.map(|side| side.round() as u32).into());
        let mut marks = Vec::<Graphic>::new();
        let mut layer = Layer { marks: &mut marks, bounds: Rect::new([0.0; 2], size.into()) };
        layer.caption(&options.title, PagePoint::new(MARGIN, 20.0), size.x - 2.0 * MARGIN, TITLE);
        let cell = PagePoint::new(
            size.x / columns as f64,
            (size.y - top) / count.div_ceil(columns) as f64,
        );
        Self { plot: Plot { marks, size, png_size, svg_size }, columns, count, top, cell, used: 0 }
    }

    /// One panel with the room of four.
    #[cfg(feature = "cli")]
    pub fn large(options: &PlotOptions) -> Self {
        let page = Self::new(4, 2, options);
        Self { count: 1, columns: 1, cell: page.plot.size - PagePoint::y() * page.top, ..page }
    }

    /// Starts the next panel. Several are lettered, for a caption to refer to.
    pub fn cell(&mut self, heading: &str, note: &str) -> PanelArea<'_> {
        let (row, column) = (self.used / self.columns, self.used % self.columns);
        let low = PagePoint::new(column as f64 * self.cell.x, self.top + row as f64 * self.cell.y);
        let bounds = Rect { low, high: low + self.cell };
        let area = Rect { low: low + INSETS[0], high: bounds.high - INSETS[1] };
        let heading = match self.count {
            1 => heading.into(),
            2..=26 => format!("({}) {heading}", char::from(b'a' + self.used as u8)),
            _ => format!("({}) {heading}", self.used + 1),
        };
        self.used += 1;
        let mut layer = Layer { marks: &mut self.plot.marks, bounds };
        let room = self.cell.x - 2.0 * MARGIN;
        layer.caption(&heading, low + PagePoint::new(MARGIN, 18.0), room, HEADING);
        layer.caption(note, low + PagePoint::new(MARGIN, 36.0), room, NOTE);
        let cursor =
            PagePoint::new(low.x + 2.0 * MARGIN, area.high.y + AXIS_ROOM + LINE_SPACING * 0.7);
        PanelArea { layer, area, cursor }
    }

    pub fn finish(self) -> Plot {
        self.plot
    }
}

impl PanelArea<'_> {
    /// Draws clipped to the plot's area.
    pub fn data(&mut self) -> Layer<'_> {
        self.layer.within(self.area)
    }

    /// Adds an entry to the legend, which has room for three lines.
    pub fn key(&mut self, symbol: Symbol, text: &str) {
        self.stacked_key(&[symbol], text);
    }

    /// Adds a legend entry for a series that is drawn with several symbols.
    pub fn stacked_key(&mut self, symbols: &[Symbol], text: &str) {
        let indent = 2.0 * SWATCH + 5.0;
        let width = indent + SMALL.width(text);
        if self.cursor.x + width > self.layer.bounds.high.x - MARGIN / 2.0 {
            let start = self.layer.bounds.low.x + 2.0 * MARGIN;
            self.cursor = PagePoint::new(start, self.cursor.y + LINE_SPACING);
        }
        symbols
            .iter()
            .for_each(|&symbol| self.layer.symbol(self.cursor + PagePoint::x() * SWATCH, symbol));
        self.layer.text(text, self.cursor + PagePoint::new(indent, 0.0), Align::Start, SMALL);
        self.cursor.x += width + MARGIN;
    }
}
