//! From a mask to the centre lines of its strokes.

use super::centre::{finish_end, sections, smoothed, steady};
use super::chain::{Chain, PixelPoint};
use super::field::{Field, Section};
use super::junction::Network;
use super::mask::Mask;
use super::skeleton::{Branch, branches};
use super::statistics::median;
use crate::error::{Error, Result};
use crate::limits;

pub(super) struct Strokes {
    pub chains: Vec<Chain>,
    /// The median, in pixels.
    pub width: f64,
    /// How many times the skeleton forks.
    pub junctions: usize,
}

pub(super) fn strokes(mask: &Mask, field: &impl Field) -> Result<Strokes> {
    let (branches, junctions) = branches(mask);
    if branches.len() > limits::STROKES {
        let what = format!("a tangle of {} strokes", branches.len());
        let fix = "segment the image first, so that only the curves are left";
        return Err(Error::limit(what, limits::STROKES, fix));
    }
    let mut lines: Vec<_> = branches.iter().map(|branch| sections(branch, field)).collect();
    let (partners, is_free) = Network::new(&branches, &mut lines, junctions).partners();
    let width = median(lines.iter().flatten().map(|section| section.width));

    let mut chains = Vec::new();
    // Open chains come first, from their ends. The lines that are then left form loops.
    let open = (0..partners.len()).filter(|&end| partners[end].is_none());
    for start in open.chain(0..partners.len()) {
        if lines[start / 2].is_empty() {
            continue;
        }
        let (sections, finish) = follow(start, &mut lines, &partners);
        let Branch { is_closed, .. } = branches[start / 2];
        let is_closed = is_closed || partners[start].is_some();
        // A short line has only itself to compare its width with until it is part of a chain.
        let mut sections = if finish / 2 == start / 2 { sections } else { steady(sections) };
        for end in [finish, start] {
            if is_free[end] && !is_closed {
                finish_end(&mut sections, field);
            }
            sections.reverse();
        }
        let points: Vec<PixelPoint> = sections.iter().map(|section| section.centre).collect();
        chains.push(Chain::new(smoothed(&points), is_closed));
    }
    Ok(Strokes { chains, width, junctions })
}

/// Takes the lines that continue each other from this end on. Returns them with the last end.
fn follow(
    start: usize,
    lines: &mut [Vec<Section>],
    partners: &[Option<usize>],
) -> (Vec<Section>, usize) {
    let (mut sections, mut end) = (Vec::new(), start);
    loop {
        let mut line = std::mem::take(&mut lines[end / 2]);
        if end % 2 == 1 {
            line.reverse();
        }
        sections.append(&mut line);
        match partners[end ^ 1] {
            Some(next) if !lines[next / 2].is_empty() => end = next,
            _ => return (sections, end ^ 1),
        }
    }
}
