//! Two axes around a panel's plot.

use super::layer::{PagePoint, Rect};
use super::lettering::{Align, LABEL, Lettering, SMALL};
use super::page::PanelArea;
use super::scale::Scale;
use super::style::{FRAME, GRID};

const TICK: f64 = 4.0;

pub(super) struct Chart {
    pub x: Scale,
    pub y: Scale,
    area: Rect,
}

impl Chart {
    /// Draws the grid. The data come next, and the [`frame`](Self::frame) on top of them.
    pub fn new(cell: &mut PanelArea, x: Scale, y: Scale) -> Self {
        let chart = Self { x, y, area: cell.area };
        for (value, _) in chart.x.ticks.iter().filter(|tick| !tick.1.is_empty()) {
            cell.layer.line(chart.upright(*value), GRID);
        }
        for (value, _) in chart.y.ticks.iter().filter(|tick| !tick.1.is_empty()) {
            cell.layer.line(chart.level(*value), GRID);
        }
        chart
    }

    pub fn at(&self, x: f64, y: f64) -> PagePoint {
        let shares = PagePoint::new(self.x.share(x), 1.0 - self.y.share(y));
        self.area.low + self.area.sides().component_mul(&shares)
    }

    /// The line across the plot at this y, from the left.
    pub fn level(&self, y: f64) -> [PagePoint; 2] {
        self.x.range.map(|x| self.at(x, y))
    }

    /// The line up the plot at this x, from the bottom.
    pub fn upright(&self, x: f64) -> [PagePoint; 2] {
        self.y.range.map(|y| self.at(x, y))
    }

    pub fn frame(&self, cell: &mut PanelArea) {
        let (layer, Rect { low, high }) = (&mut cell.layer, self.area);
        layer.line(
            [low, PagePoint::new(high.x, low.y), high, PagePoint::new(low.x, high.y), low],
            FRAME,
        );
        let reach = |text: &str| if text.is_empty() { TICK / 2.0 } else { TICK };
        let mut taken = f64::NEG_INFINITY;
        for (value, text) in &self.x.ticks {
            let foot = self.upright(*value)[0];
            layer.line([foot, foot + PagePoint::y() * reach(text)], FRAME);
            // A label that would touch the one before it is left out.
            let half = SMALL.width(text) / 2.0;
            if half > 0.0 && foot.x - half > taken {
                layer.text(text, foot + PagePoint::y() * 13.0, Align::Middle, SMALL);
                taken = foot.x + half + TICK;
            }
        }
        for (value, text) in &self.y.ticks {
            let foot = self.level(*value)[0];
            layer.line([foot, foot - PagePoint::x() * reach(text)], FRAME);
            layer.text(text, foot - PagePoint::x() * 7.0, Align::End, SMALL);
        }
        let widest = self.y.widest_tick();
        let beside = (low.x - widest - 19.0).max(layer.bounds.low.x + 8.0);
        let (middle, room) = (self.area.center(), self.area.sides());
        let (text, lettering) = LABEL.fitted(&self.x.label, room.x);
        layer.text(&text, PagePoint::new(middle.x, high.y + 31.0), Align::Middle, lettering);
        let (text, lettering) =
            Lettering { is_turned: true, ..LABEL }.fitted(&self.y.label, room.y);
        layer.text(&text, PagePoint::new(beside, middle.y), Align::Middle, lettering);
    }
}
