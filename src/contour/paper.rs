//! The grey level that the paper would have at each pixel, under uneven light.
//!
//! The median of a block is the paper's level unless ink covers half of it. Light changes slowly, so
//! the blocks of paper form one region without steps, and the others take their level from it.

use super::sets::Sets;
use super::statistics::{median, quantile};
use super::tracing::Polarity;
use image::GrayImage;

/// A block has at least this many pixels along a side, so that its median is steady.
const LEAST_SIDE: usize = 8;
/// A block needs no more pixels along a side than this, since a stroke seldom covers half of it.
const MOST_SIDE: usize = 32;
/// Blocks along the shorter side of a small picture.
const LEAST_BLOCKS: usize = 16;
/// Pixels along each side of a block that give its median.
const SAMPLES: usize = 8;
/// Between neighbouring blocks, light changes by less than this share of the ink's contrast.
const STEP: f64 = 0.15;
/// Deviations of the grain that no pixel of blank paper reaches.
pub(super) const BEYOND_GRAIN: f64 = 6.5;
/// A contrast of fewer grey levels is rounding, or a stain.
pub(super) const LEAST_CONTRAST: f64 = 6.0;
/// The median absolute deviation of a normal distribution, in standard deviations.
const MEDIAN_DEVIATION: f64 = 0.6745;

#[derive(Clone, Copy)]
pub(super) struct PaperBlock {
    pub darkest: f64,
    pub lightest: f64,
    pub paper: f64,
    deviation: f64,
}

pub(super) struct Paper {
    pub blocks: Vec<PaperBlock>,
    /// The standard deviation of the grain, in grey levels.
    pub noise: f64,
    /// Blocks across and down.
    counts: [usize; 2],
    size: [usize; 2],
}

impl Paper {
    pub fn of(grey: &GrayImage, polarity: Option<Polarity>) -> Self {
        let size = [grey.width() as usize, grey.height() as usize];
        let side = (size[0].min(size[1]) / LEAST_BLOCKS).clamp(LEAST_SIDE, MOST_SIDE);
        let counts = size.map(|length| length.div_ceil(side));
        let span = |axis: usize, index: usize| {
            index * size[axis] / counts[axis]..(index + 1) * size[axis] / counts[axis]
        };
        let (mut blocks, mut samples) = (Vec::new(), Vec::new());
        for row in 0..counts[1] {
            let band = &grey.as_raw()[span(1, row).start * size[0]..span(1, row).end * size[0]];
            let (mut lows, mut highs) = (vec![u8::MAX; size[0]], vec![0; size[0]]);
            for line in band.chunks_exact(size[0]) {
                lows.iter_mut().zip(line).for_each(|(low, &level)| *low = level.min(*low));
                highs.iter_mut().zip(line).for_each(|(high, &level)| *high = level.max(*high));
            }
            for columns in (0..counts[0]).map(|column| span(0, column)) {
                let stride = side.div_ceil(SAMPLES);
                samples.clear();
                // Each line starts further along, so that a ruled pattern is not met in step.
                for (index, line) in
                    band.chunks_exact(size[0]).skip(stride / 2).step_by(stride).enumerate()
                {
                    samples
                        .extend(line[columns.clone()].iter().skip(index % stride).step_by(stride));
                }
                let middle = samples.len() / 2;
                let paper: u8 = *samples.select_nth_unstable(middle).1;
                samples.iter_mut().for_each(|level| *level = level.abs_diff(paper));
                blocks.push(PaperBlock {
                    darkest: lows[columns.clone()].iter().copied().fold(u8::MAX, u8::min).into(),
                    lightest: highs[columns].iter().copied().fold(0, u8::max).into(),
                    paper: paper.into(),
                    deviation: f64::from(*samples.select_nth_unstable(middle).1),
                });
            }
        }
        let noise = median(blocks.iter().map(|block| block.deviation)) / MEDIAN_DEVIATION;
        let mut paper = Self { blocks, noise, counts, size };
        paper.look_under_ink(polarity);
        paper
    }

    fn look_under_ink(&mut self, polarity: Option<Polarity>) {
        let ([columns, rows], count) = (self.counts, self.blocks.len());
        let levels: Vec<f64> = self.blocks.iter().map(|block| block.paper).collect();
        let right =
            (0..count).filter(|index| (index + 1) % columns != 0).map(|index| [index, index + 1]);
        let pairs = right.chain((columns..count).map(|index| [index - columns, index]));
        let step = |[a, b]: [usize; 2]| (levels[a] - levels[b]).abs();
        let ranges = self.blocks.iter().map(|block| block.lightest - block.darkest);
        let contrast = ranges.chain(pairs.clone().map(step)).fold(0.0, f64::max);
        let smooth_step = (STEP * contrast).max(2.0 * quantile(pairs.clone().map(step), 0.7) + 2.0);
        let mut regions = Sets::new(count);
        pairs
            .clone()
            .filter(|&pair| step(pair) <= smooth_step)
            .for_each(|[a, b]| regions.join(a, b));

        // Paper surrounds what is drawn on it, so the blocks on the border count for most.
        let mut votes = vec![0; count];
        for index in 0..count {
            let is_border = [0, columns - 1].contains(&(index % columns))
                || [0, rows - 1].contains(&(index / columns));
            votes[regions.root(index)] += if is_border { columns.max(rows) } else { 1 };
        }
        let mut root = (0..count).max_by_key(|&index| votes[index]).unwrap_or(0);
        if let Some(polarity) = polarity {
            let sign = if polarity == Polarity::Dark { 1.0 } else { -1.0 };
            let large = (0..count).filter(|&index| 20 * votes[index] > votes[root]);
            root = large
                .max_by(|&a, &b| (sign * levels[a]).total_cmp(&(sign * levels[b])))
                .unwrap_or(root);
        }
        let mut is_paper: Vec<bool> = (0..count).map(|index| regions.root(index) == root).collect();
        // A thick loop cuts off the paper inside it, which then has the level that is expected there.
        let expected = self.interpolated(&levels, &is_paper);
        let mut is_match = vec![false; count];
        (0..count).for_each(|index| {
            is_match[regions.root(index)] |=
                (levels[index] - expected[index]).abs() <= smooth_step / 2.0
        });
        (0..count).for_each(|index| is_paper[index] |= is_match[regions.root(index)]);
        let mut drawn_on = Vec::new();
        if polarity != Some(Polarity::Light) && quantile(pairs.map(step), 0.9) + self.noise > 0.0 {
            drawn_on = self.drawn_on(&mut regions);
            drawn_on.retain(|&root| !is_paper[root]);
        }
        (0..count).for_each(|index| is_paper[index] |= drawn_on.contains(&regions.root(index)));
        let under = self.interpolated(&levels, &is_paper);
        for index in 0..count {
            let darkest = self.around(index).map(|other| under[other]).fold(f64::MAX, f64::min);
            let block = &mut self.blocks[index];
            block.paper = under[index];
            if !drawn_on.is_empty() {
                // The dark side of the edge between two papers must not pass for ink, nor its light side.
                block.paper =
                    if under[index] - darkest > smooth_step { darkest } else { under[index] };
                block.lightest = block.paper;
            }
        }
    }

    /// A block and those that touch it.
    fn around(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = self.counts;
        let near = |place: usize, count: usize| place.saturating_sub(1)..count.min(place + 2);
        near(index / columns, rows).flat_map(move |row| {
            near(index % columns, columns).map(move |column| row * columns + column)
        })
    }

    /// The regions that have dark strokes well inside them. Such a region is no filled shape, but
    /// paper in a shadow, or a sheet on a desk.
    fn drawn_on(&self, regions: &mut Sets) -> Vec<usize> {
        /// A stroke takes at least this share of the light.
        const DARKER: f64 = 0.3;
        /// Blocks in a row that show a stroke, and not a hole or a speck.
        const LEAST_MARKS: usize = 6;
        let count = self.blocks.len();
        let is_marked = |index: usize| {
            let PaperBlock { paper, darkest, .. } = self.blocks[index];
            paper - darkest > (DARKER * paper).max(BEYOND_GRAIN * self.noise).max(LEAST_CONTRAST)
                && self.around(index).all(|other| regions.root(other) == regions.root(index))
        };
        let is_marked: Vec<bool> = (0..count).map(is_marked).collect();
        let (mut marks, mut sizes) = (Sets::new(count), vec![0; count]);
        let marked = || (0..count).filter(|&index| is_marked[index]);
        for index in marked() {
            self.around(index)
                .filter(|&other| is_marked[other])
                .for_each(|other| marks.join(index, other));
        }
        marked().for_each(|index| sizes[marks.root(index)] += 1);
        let strokes = marked().filter(|&index| sizes[index] >= LEAST_MARKS);
        let mut roots: Vec<usize> = strokes.map(|index| regions.root(index)).collect();
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    /// The known levels, with straight lines along the rows and columns between them.
    fn interpolated(&self, levels: &[f64], is_known: &[bool]) -> Vec<f64> {
        let [columns, rows] = self.counts;
        let mut sums = vec![[0.0; 2]; levels.len()];
        let across = (0..rows).map(|row| (row * columns, 1, columns));
        for (start, stride, length) in
            across.chain((0..columns).map(|column| (column, columns, rows)))
        {
            let index = |place: usize| start + place * stride;
            let known: Vec<usize> = (0..length).filter(|&place| is_known[index(place)]).collect();
            for place in (0..length).filter(|&place| !is_known[index(place)]) {
                let after = known.partition_point(|&other| other < place);
                for &other in &known[after.saturating_sub(1)..known.len().min(after + 1)] {
                    let (sum, weight) =
                        (&mut sums[index(place)], 1.0 / other.abs_diff(place) as f64);
                    *sum = [sum[0] + weight * levels[index(other)], sum[1] + weight];
                }
            }
        }
        let usual =
            median((0..levels.len()).filter(|&index| is_known[index]).map(|index| levels[index]));
        let level = |index: usize| match sums[index] {
            _ if is_known[index] => levels[index],
            [sum, weight] if weight > 0.0 => sum / weight,
            _ => usual,
        };
        (0..levels.len()).map(level).collect()
    }

    /// Calls `visit` for each row of pixels, with the two values of `of_level` along that row.
    pub fn for_each_row(
        &self,
        of_level: impl Fn(f64) -> [f32; 2],
        mut visit: impl FnMut(usize, [&[f32]; 2]),
    ) {
        // The two blocks to mix at a pixel, and the second's share. Beyond the last, a slope goes on.
        let mix = |axis: usize, pixel: usize| {
            let place =
                (pixel as f64 + 0.5) * self.counts[axis] as f64 / self.size[axis] as f64 - 0.5;
            let first = (place as usize).min(self.counts[axis].saturating_sub(2));
            (first, (first + 1).min(self.counts[axis] - 1), (place - first as f64) as f32)
        };
        let columns: Vec<_> = (0..self.size[0]).map(|x| mix(0, x)).collect();
        let line = |row: usize| -> [Vec<f32>; 2] {
            let blocks = &self.blocks[row * self.counts[0]..][..self.counts[0]];
            let values: Vec<[f32; 2]> = blocks.iter().map(|block| of_level(block.paper)).collect();
            [0, 1].map(|part| {
                let value = |&(a, b, share): &(usize, usize, f32)| {
                    values[a][part] + (values[b][part] - values[a][part]) * share
                };
                columns.iter().map(value).collect()
            })
        };
        let (mut current, mut lines) = (usize::MAX, Default::default());
        let mut mixed = [0, 1].map(|_| vec![0.0; self.size[0]]);
        for y in 0..self.size[1] {
            let (first, second, share) = mix(1, y);
            if first != current {
                (current, lines) = (first, [line(first), line(second)]);
            }
            for (part, mixed) in mixed.iter_mut().enumerate() {
                let pairs = lines[0][part].iter().zip(&lines[1][part]);
                mixed
                    .iter_mut()
                    .zip(pairs)
                    .for_each(|(value, (a, b))| *value = a + (b - a) * share);
            }
            visit(y, [&mixed[0], &mixed[1]]);
        }
    }
}
