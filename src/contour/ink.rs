//! How much ink each pixel holds, whatever the polarity and the light.

use super::field::Field;
use super::mask::Pixel;
use super::paper::{BEYOND_GRAIN, LEAST_CONTRAST, Paper, PaperBlock};
use super::statistics::median;
use super::tracing::{Polarity, TraceOptions, checked_threshold};
use crate::error::{Error, Result};
use image::GrayImage;

/// The amount in a pixel that the usual stroke covers. Darker strokes have room above it.
const FULL: f64 = 160.0;
/// A pixel is ink from this share of the usual stroke. A line one pixel wide that runs between two
/// rows gives each of them half.
const INK: f64 = 0.3;
/// A region is kept if some pixel of it is this many times the threshold, which the ripples of a
/// JPEG are not.
const SURE: f64 = 1.3;
/// Deviations of the grain that ink exceeds.
const ABOVE_GRAIN: f64 = 3.5;
/// Strokes weaker than this many deviations would break up, so the picture is blurred first.
const CLEAR: f64 = 10.0;
/// A grainy picture is blurred at most this often, since each blur also weakens thin strokes.
const MOST_BLURS: usize = 2;
/// Grain of more grey levels than this is texture, not blank paper.
const TEXTURE: f64 = 12.0;
/// With a given threshold, the amount that one grey level adds.
const GAIN: f64 = 3.0;

pub(super) struct Ink {
    /// By rows.
    pub amounts: Vec<u8>,
    pub size: [usize; 2],
    /// A pixel with more than this is ink.
    pub threshold: u8,
    /// A region whose fullest pixel has less than this is a stain.
    pub sure: u8,
    pub polarity: Polarity,
    /// The grey level of the threshold on the usual paper.
    pub grey_threshold: f64,
}

pub(super) fn blank() -> Error {
    let fix = "check that it is the right file, or set `threshold` and `polarity` if the strokes are faint";
    Error::input("the picture is blank: no stroke or shape stands out from the background", fix)
}

pub(super) fn texture() -> Error {
    let fix = "segment it first, so that only the curves are left, or set `threshold`";
    Error::input("the picture is all texture: no strokes stand apart from the rest", fix)
}

impl Ink {
    pub fn of(grey: &GrayImage, tracing: &TraceOptions) -> Result<Self> {
        let mut paper = Paper::of(grey, tracing.polarity);
        if let Some(threshold) = tracing.threshold {
            let is_light = median(paper.blocks.iter().map(|block| block.paper)) > threshold;
            let usual = if is_light { Polarity::Dark } else { Polarity::Light };
            return Self::cut(grey, threshold, tracing.polarity.unwrap_or(usual));
        }
        let (grain, mut blurred) = (paper.noise, None);
        for blurs in 0..=MOST_BLURS {
            let polarity = tracing.polarity.unwrap_or_else(|| polarity_of(&paper));
            let contrast = contrast(&paper, polarity);
            let grey = blurred.as_ref().unwrap_or(grey);
            match contrast {
                Some(contrast) if contrast >= CLEAR * paper.noise || blurs == MOST_BLURS => {
                    return Ok(Self::against(grey, &paper, polarity, contrast));
                }
                _ if blurs == MOST_BLURS || grain == 0.0 => break,
                _ => paper = Paper::of(blurred.insert(blur(grey)), tracing.polarity),
            }
        }
        Err(if grain > TEXTURE { texture() } else { blank() })
    }

    fn cut(grey: &GrayImage, threshold: f64, polarity: Polarity) -> Result<Self> {
        checked_threshold(threshold)?;
        let amount = |level: usize| {
            (127.0 + (GAIN * sign(polarity) * (level as f64 - threshold)).ceil()) as u8
        };
        let table: [u8; 256] = std::array::from_fn(amount);
        let amounts = grey.iter().map(|&level| table[usize::from(level)]).collect();
        let size = [grey.width() as usize, grey.height() as usize];
        Ok(Self { amounts, size, threshold: 127, sure: 0, polarity, grey_threshold: threshold })
    }

    fn against(grey: &GrayImage, paper: &Paper, polarity: Polarity, contrast: f64) -> Self {
        let size = [grey.width() as usize, grey.height() as usize];
        let usual = median(paper.blocks.iter().map(|block| block.paper));
        let least = (INK * contrast).max(ABOVE_GRAIN * paper.noise);
        let gain = |level: f64| {
            let gain = (FULL / contrast / light(level, usual, polarity))
                .min(FULL * least / contrast / (ABOVE_GRAIN * paper.noise));
            [level as f32, (sign(polarity) * gain) as f32]
        };
        let mut amounts = vec![0; size[0] * size[1]];
        paper.for_each_row(gain, |y, [levels, gains]| {
            let row = y * size[0]..(y + 1) * size[0];
            let inputs = grey.as_raw()[row.clone()].iter().zip(levels).zip(gains);
            for (amount, ((&grey, level), gain)) in amounts[row].iter_mut().zip(inputs) {
                *amount = to_byte((f32::from(grey) - level) * gain);
            }
        });
        let threshold = FULL * least / contrast;
        let sure = (SURE * threshold).max(FULL * BEYOND_GRAIN * paper.noise / contrast);
        let grey_threshold = usual + sign(polarity) * least;
        Self {
            amounts,
            size,
            threshold: threshold as u8,
            sure: sure as u8,
            polarity,
            grey_threshold,
        }
    }

    /// `None` outside the picture.
    pub fn is_ink(&self, Pixel { x, y }: Pixel) -> Option<bool> {
        let is_inside = (x as usize) < self.size[0] && (y as usize) < self.size[1];
        is_inside.then(|| self.amounts[y as usize * self.size[0] + x as usize] > self.threshold)
    }
}

impl Field for Ink {
    fn square(&self, Pixel { x, y }: Pixel) -> Option<[u8; 4]> {
        let [width, height] = self.size;
        ((x as usize) < width - 1 && (y as usize) < height - 1).then(|| {
            let start = y as usize * width + x as usize;
            [0, 1, width, width + 1].map(|offset| self.amounts[start + offset])
        })
    }
}

/// Rounds by adding 2²³, which leaves the whole part in the lowest bits. A cast is not vectorised.
fn to_byte(value: f32) -> u8 {
    (value.clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8
}

fn sign(polarity: Polarity) -> f64 {
    if polarity == Polarity::Dark { -1.0 } else { 1.0 }
}

/// How much of its usual contrast ink has on paper of this level. Dark ink takes a share of the
/// light, while light ink on a dark ground adds its own.
fn light(level: f64, usual: f64, polarity: Polarity) -> f64 {
    if polarity == Polarity::Dark { ((level + 1.0) / (usual + 1.0)).max(0.25) } else { 1.0 }
}

/// How far a block's extreme pixel is from the paper.
fn peak(block: &PaperBlock, polarity: Polarity) -> f64 {
    match polarity {
        Polarity::Dark => block.paper - block.darkest,
        Polarity::Light => block.lightest - block.paper,
    }
}

fn polarity_of(paper: &Paper) -> Polarity {
    let [dark, light] = [Polarity::Dark, Polarity::Light].map(|polarity| {
        paper.blocks.iter().map(|block| peak(block, polarity).powi(3)).sum::<f64>()
    });
    if dark >= light { Polarity::Dark } else { Polarity::Light }
}

/// Grey levels between the usual stroke and the usual paper, if anything stands out from the grain.
fn contrast(paper: &Paper, polarity: Polarity) -> Option<f64> {
    let usual = median(paper.blocks.iter().map(|block| block.paper));
    let floor = (BEYOND_GRAIN * paper.noise).max(LEAST_CONTRAST);
    let marked = paper.blocks.iter().filter(|block| peak(block, polarity) > floor);
    let mut peaks: Vec<f64> =
        marked.map(|block| peak(block, polarity) / light(block.paper, usual, polarity)).collect();
    peaks.sort_by(f64::total_cmp);
    // A median weighted by squares, so that many faint stains do not outvote a few strokes.
    let mut left = peaks.iter().map(|peak| peak * peak).sum::<f64>() / 2.0;
    peaks.into_iter().find(|peak| {
        left -= peak * peak;
        left <= 0.0
    })
}

/// The binomial blur of three by three pixels, which leaves 3/8 of the grain.
fn blur(grey: &GrayImage) -> GrayImage {
    let (width, height) = (grey.width() as usize, grey.height() as usize);
    let mut blurred = grey.clone();
    let mut sums = vec![0u16; width + 2];
    for (y, row) in blurred.chunks_exact_mut(width).enumerate() {
        let [above, middle, below] = [y.saturating_sub(1), y, (y + 1).min(height - 1)]
            .map(|y| &grey.as_raw()[y * width..][..width]);
        for (sum, ((&a, &b), &c)) in sums[1..].iter_mut().zip(above.iter().zip(middle).zip(below)) {
            *sum = u16::from(a) + 2 * u16::from(b) + u16::from(c);
        }
        (sums[0], sums[width + 1]) = (sums[1], sums[width]);
        for (level, near) in row.iter_mut().zip(sums.windows(3)) {
            *level = ((near[0] + 2 * near[1] + near[2] + 8) / 16) as u8;
        }
    }
    blurred
}
