//! The connected regions of ink, as runs of pixels, sorted into strokes and filled shapes.

use super::chain::LEAST_POINTS;
use super::ink::{Ink, texture};
use super::mask::Pixel;
use super::sets::Sets;
use super::tracing::LineKind;
use crate::error::Result;

/// A region is a filled shape if it is as stout as one of these. The wider it is, the longer it
/// must be to pass for a stroke.
const FILLED: [Stoutness; 3] = [
    Stoutness { width: 6.0, elongation: 5.0 },
    Stoutness { width: 23.0, elongation: 40.0 },
    Stoutness { width: 80.0, elongation: f64::INFINITY },
];
/// A picture with a run of ink for every so many pixels is texture.
const BUSIEST: usize = 8;
/// So few runs of ink are no texture, however small the picture.
const FEW_RUNS: usize = 2_000;

/// Regions that are more than `width` pixels wide, and under `elongation` times as long as wide.
struct Stoutness {
    width: f64,
    elongation: f64,
}

/// Neighbouring pixels of ink in one row.
#[derive(Clone, Copy)]
pub(super) struct Run {
    y: u32,
    start: u32,
    end: u32,
}

impl Run {
    pub fn first(&self) -> Pixel {
        Pixel { x: self.start.into(), y: self.y.into() }
    }

    pub fn len(&self) -> usize {
        (self.end - self.start) as usize
    }

    pub fn pixels(&self) -> impl Iterator<Item = Pixel> {
        (0..self.len()).map(|x| self.first().moved(x as i64, 0))
    }
}

#[derive(Default)]
pub(super) struct Regions {
    pub strokes: Vec<Run>,
    pub shapes: Vec<Run>,
    /// Regions, without specks and stains.
    pub count: usize,
}

#[derive(Clone, Copy, Default)]
struct Measures {
    area: u32,
    /// The sides of pixels between ink and paper.
    sides: u32,
    fullest: u8,
}

impl Measures {
    fn lines(&self) -> LineKind {
        // Over all directions, a staircase is 4/π times as long as its line.
        let length = f64::from(self.sides) * std::f64::consts::FRAC_PI_4 / 2.0;
        let width = f64::from(self.area) / length;
        let is_filled =
            FILLED.iter().any(|stout| width > stout.width && length < stout.elongation * width);
        if is_filled { LineKind::Outline } else { LineKind::Centre }
    }
}

pub(super) fn regions(ink: &Ink, lines: Option<LineKind>) -> Result<Regions> {
    let runs = runs(ink)?;
    let mut sets = Sets::new(runs.len());
    let mut measures = vec![Measures::default(); runs.len()];
    let mut above = 0;
    for (index, run) in runs.iter().enumerate() {
        above += runs[above..]
            .iter()
            .take_while(|other| (other.y + 1, other.end) < (run.y, run.start))
            .count();
        let mut shared = 0;
        let touching =
            runs[above..].iter().take_while(|other| other.y + 1 == run.y && other.start <= run.end);
        for (other, touched) in (above..).zip(touching) {
            sets.join(index, other);
            shared += touched.end.min(run.end) - touched.start.max(run.start);
        }
        let amounts =
            &ink.amounts[run.y as usize * ink.size[0] + run.start as usize..][..run.len()];
        let (area, fullest) = (run.end - run.start, amounts.iter().copied().fold(0, u8::max));
        measures[index] = Measures { area, sides: 2 * (area + 1 - shared), fullest };
    }
    for index in 0..runs.len() {
        let (part, root) = (measures[index], sets.root(index));
        if root != index {
            let whole = &mut measures[root];
            (whole.area, whole.sides) = (whole.area + part.area, whole.sides + part.sides);
            whole.fullest = whole.fullest.max(part.fullest);
        }
    }
    let mut regions = Regions::default();
    for (index, &run) in runs.iter().enumerate() {
        let root = sets.root(index);
        let whole = measures[root];
        if whole.area as usize >= LEAST_POINTS && whole.fullest >= ink.sure {
            regions.count += usize::from(root == index);
            match lines.unwrap_or_else(|| whole.lines()) {
                LineKind::Centre => regions.strokes.push(run),
                LineKind::Outline => regions.shapes.push(run),
            }
        }
    }
    Ok(regions)
}

fn runs(ink: &Ink) -> Result<Vec<Run>> {
    /// Pixels that are passed over at once if none is ink.
    const LEAP: usize = 32;
    let (mut runs, most) = (Vec::<Run>::new(), (ink.amounts.len() / BUSIEST).max(FEW_RUNS));
    for (y, row) in (0..).zip(ink.amounts.chunks_exact(ink.size[0])) {
        for (start, part) in (0..).step_by(LEAP).zip(row.chunks(LEAP)) {
            if part.iter().copied().fold(0, u8::max) <= ink.threshold {
                continue;
            }
            for (x, _) in (start..).zip(part).filter(|(_, amount)| **amount > ink.threshold) {
                match runs.last_mut() {
                    Some(run) if run.y == y && run.end == x => run.end += 1,
                    _ => runs.push(Run { y, start: x, end: x + 1 }),
                }
            }
        }
        if runs.len() > most {
            return Err(texture());
        }
    }
    Ok(runs)
}
