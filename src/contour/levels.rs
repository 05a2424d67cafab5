//! From pixels of any depth, colour and opacity to 256 grey levels.

use image::{DynamicImage, RgbImage};

/// A picture whose values are all this small is a mask, or a map of labels.
const MOST_LABELS: u8 = 15;
/// Pixels that are looked at to learn a picture's colours.
const SAMPLES: usize = 200_000;

/// One byte for each colour of each pixel, on opaque paper.
pub(super) fn eight_bits(image: DynamicImage) -> Vec<u8> {
    let (channels, has_alpha) = (image.color().channel_count().into(), image.color().has_alpha());
    let mut levels = if let Some(deep) = image.as_flat_samples_u16() {
        spread(deep.samples, channels, has_alpha)
    } else if let Some(real) = image.as_flat_samples_f32() {
        spread_reals(real.samples, channels, has_alpha)
    } else {
        image.into_bytes()
    };
    if has_alpha {
        flatten(&mut levels, channels);
    }
    spread_labels(&mut levels);
    levels
}

/// Deep pictures seldom use their whole range, so what they do use is spread over 8 bits.
fn spread(values: &[u16], channels: usize, has_alpha: bool) -> Vec<u8> {
    // Two neighbours must agree, so that one hot or dead pixel does not set the range.
    let widen =
        |(low, high): (u16, u16), (&a, &b): (&u16, &u16)| (low.min(a.max(b)), high.max(a.min(b)));
    let pairs = values.iter().zip(values.get(channels..).unwrap_or_default());
    let is_colour = |index: usize| index % channels != channels - 1;
    let (low, high) = match has_alpha {
        true => pairs
            .enumerate()
            .filter(|pair| is_colour(pair.0))
            .map(|pair| pair.1)
            .fold((u16::MAX, 0), widen),
        false => pairs.fold((u16::MAX, 0), widen),
    };
    let (low, span) = if low < high { (low, high - low) } else { (0, u16::MAX) };
    let level =
        |value: u16| (f64::from(value.saturating_sub(low)) * 255.0 / f64::from(span)).round() as u8;
    let table: Vec<u8> = (0..=u16::MAX).map(level).collect();
    let mut levels: Vec<u8> = values.iter().map(|&value| table[usize::from(value)]).collect();
    if has_alpha {
        for (level, value) in levels.iter_mut().zip(values).skip(channels - 1).step_by(channels) {
            *level = (value >> 8) as u8;
        }
    }
    levels
}

/// [`spread`] for real values. One that is not a number counts as the least.
pub(super) fn spread_reals(values: &[f32], channels: usize, has_alpha: bool) -> Vec<u8> {
    let is_alpha = |index: usize| has_alpha && index % channels == channels - 1;
    let colours =
        values.iter().enumerate().filter(|(index, value)| value.is_finite() && !is_alpha(*index));
    let (low, high) = colours
        .fold((f32::MAX, f32::MIN), |(low, high), (_, &value)| (low.min(value), high.max(value)));
    let deep = |(index, &value): (usize, &f32)| {
        let share = if is_alpha(index) { value } else { (value - low) / (high - low) };
        (share * f32::from(u16::MAX)) as u16
    };
    spread(&values.iter().enumerate().map(deep).collect::<Vec<_>>(), channels, has_alpha)
}

/// Lays the picture on paper, and drops its last channel, which is the opacity.
fn flatten(levels: &mut Vec<u8>, channels: usize) {
    /// Opaque pixels whose levels span less than this are one ink.
    const ONE_INK: u8 = 16;
    let (colours, count) = (channels - 1, levels.len() / channels);
    let pixels = || levels.chunks_exact(channels);
    let opaque = pixels().filter(|pixel| pixel[colours] > 127).count();
    let seen = pixels().filter(|pixel| pixel[colours] > if opaque > 0 { 127 } else { 0 });
    let seen = seen.step_by(opaque / SAMPLES + 1);
    let brightness = |pixel: &[u8]| {
        pixel[..colours].iter().map(|&level| usize::from(level)).sum::<usize>() / colours
    };
    let mut seen: Vec<u8> = seen.map(|pixel| brightness(pixel) as u8).collect();
    seen.sort_unstable();
    let paper = match seen[..] {
        // A picture that is mostly opaque has brought its own paper.
        [low, .., high] if 2 * opaque > count && high - low > ONE_INK => seen[seen.len() / 2],
        _ if seen.get(seen.len() / 2).is_some_and(|&ink| ink > 127) => 0,
        _ => u8::MAX,
    };
    for pixel in 0..count {
        let alpha = u32::from(levels[pixel * channels + colours]);
        for channel in 0..colours {
            let ink = u32::from(levels[pixel * channels + channel]);
            let mixed = ink * alpha + u32::from(paper) * (255 - alpha);
            levels[pixel * colours + channel] = ((mixed + 127) / 255) as u8;
        }
    }
    levels.truncate(count * colours);
}

/// Makes every label of a mask white.
fn spread_labels(levels: &mut [u8]) {
    if levels.iter().fold(0, |all, level| all | level) <= MOST_LABELS {
        let changes = levels.windows(4).filter(|near| near[0] != near[3]).count();
        // An underexposed photograph is as dark, but it changes from pixel to pixel.
        if 4 * changes < levels.len() && levels.contains(&0) {
            levels.iter_mut().for_each(|level| *level = if *level > 0 { u8::MAX } else { 0 });
        }
    }
}

/// The grey in which strokes of any colour show.
pub(super) fn grey_of(colours: &RgbImage) -> Vec<u8> {
    /// Pixels are compared with those this far to the right, which is past a blurred edge.
    const LAG: usize = 3;
    /// A channel is used alone if its squared contrast is this many times that of the brightness.
    const CLEARER: u64 = 16;
    let pixels = colours.as_raw().as_chunks::<3>().0;
    let luma = |&[r, g, b]: &[u8; 3]| {
        ((77 * u16::from(r) + 150 * u16::from(g) + 29 * u16::from(b) + 128) >> 8) as u8
    };
    let (mut contrasts, mut light, mut count) = ([0u64; 4], 0, 0);
    for near in pixels.windows(LAG + 1).step_by((pixels.len() / SAMPLES) | 1) {
        let [a, b] = [near[0], near[LAG]].map(|pixel| [pixel[0], pixel[1], pixel[2], luma(&pixel)]);
        // Fourth powers let a few edges outweigh the grain.
        (0..4).for_each(|channel| {
            contrasts[channel] += u64::from(a[channel].abs_diff(b[channel])).pow(4)
        });
        (light, count) = (light + usize::from(a[3] > 127), count + 1);
    }
    let best = (0..3).max_by_key(|&channel| contrasts[channel]).unwrap_or(0);
    if contrasts[best] > CLEARER.pow(2) * contrasts[3] {
        return pixels.iter().map(|pixel| pixel[best]).collect();
    }
    // Yellow is nearly as bright as white, and blue as dark as black, but not in every channel.
    let is_light = 2 * light > count;
    let extreme = |&[r, g, b]: &[u8; 3]| if is_light { r.min(g).min(b) } else { r.max(g).max(b) };
    pixels.iter().map(|pixel| luma(pixel).midpoint(extreme(pixel))).collect()
}
