//! `trace`, on pictures whose curves are known.

use image::codecs::jpeg::JpegEncoder;
use image::{
    DynamicImage, GrayImage, ImageBuffer, ImageEncoder, ImageFormat, Luma, LumaA, Rgb, Rgba,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use std::io::Cursor;
use std::process::{Command, Output};
use tempfile::TempDir;
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

const SIZE: [u32; 2] = [320, 240];
const CENTRE: [f64; 2] = [140.3, 110.6];
const RADIUS: f64 = 75.2;

/// The signed distance from the circle.
fn offset(x: impl Into<f64>, y: impl Into<f64>) -> f64 {
    (x.into() - CENTRE[0]).hypot(y.into() - CENTRE[1]) - RADIUS
}

/// The share of a pixel that a stroke along the circle covers.
fn ring(x: u32, y: u32, width: f64) -> f64 {
    (width / 2.0 + 0.5 - offset(x, y).abs()).clamp(0.0, 1.0)
}

fn disc(x: u32, y: u32) -> f64 {
    (0.5 - offset(x, y)).clamp(0.0, 1.0)
}

fn picture<P: image::Pixel>(pixel: impl FnMut(u32, u32) -> P) -> ImageBuffer<P, Vec<P::Subpixel>> {
    ImageBuffer::from_fn(SIZE[0], SIZE[1], pixel)
}

/// With even noise of this amplitude.
fn grainy(noise: f64, level: impl Fn(u32, u32) -> f64) -> GrayImage {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    picture(|x, y| Luma([(level(x, y) + noise * rng.random_range(-1.0..1.0)).round() as u8]))
}

fn plain() -> GrayImage {
    grainy(0.0, |x, y| 255.0 * (1.0 - ring(x, y, 3.0)))
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    encoded(image, ImageFormat::Png)
}

/// Runs a command in a new folder, where the file `picture` holds these bytes.
fn run(file: &[u8], line: &str) -> (Output, TempDir) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("picture"), file).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eyepoint"));
    (command.current_dir(folder.path()).args(line.split_whitespace()).output().unwrap(), folder)
}

struct Traced {
    points: Vec<[f64; 2]>,
    is_closed: bool,
}

fn trace(file: &[u8], flags: &str) -> Vec<Traced> {
    let (output, _) = run(file, &format!("trace picture {flags}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let document: Value = serde_json::from_slice(&output.stdout).unwrap();
    let curve = |curve: &Value| Traced {
        points: serde_json::from_value(curve["points"].clone()).unwrap(),
        is_closed: curve["closed"].as_bool().unwrap(),
    };
    document["curves"].as_array().unwrap().iter().map(curve).collect()
}

/// Checks for one loop around the circle, whose points are within `error` of it and have no bias.
#[track_caller]
fn assert_circle(curves: &[Traced], error: f64) {
    assert!(curves.len() == 1 && curves[0].is_closed, "{} curves", curves.len());
    let offsets: Vec<f64> = curves[0].points.iter().map(|&[x, y]| offset(x, y)).collect();
    let worst = offsets.iter().fold(0.0, |worst, offset| offset.abs().max(worst));
    let mean = offsets.iter().sum::<f64>() / offsets.len() as f64;
    assert!(offsets.len() > 300, "{} points", offsets.len());
    assert!(worst < error && mean.abs() < 0.05, "worst {worst}, mean {mean}");
}

fn refusal(file: &[u8], flags: &str) -> String {
    let (output, _) = run(file, &format!("trace picture {flags}"));
    assert!(output.status.code() == Some(2) && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn strokes_of_any_width_and_polarity_give_their_centre_line_in_uneven_light() {
    let light = |x: u32, y: u32| 120.0 + 0.3 * f64::from(x) + 0.1 * f64::from(y);
    for width in [1.0, 2.0, 5.0, 11.0, 20.0] {
        let dark = |x, y| light(x, y) * (1.0 - 0.75 * ring(x, y, width));
        assert_circle(&trace(&png(grainy(6.0, dark)), ""), 0.35);
        let bright = |x, y| light(x, y) / 3.0 + 120.0 * ring(x, y, width);
        assert_circle(&trace(&encoded(grainy(6.0, bright), ImageFormat::Jpeg), ""), 0.35);
    }
}

#[test]
fn a_hard_shadow_a_desk_and_heavy_grain_hide_nothing() {
    let stroke = |x, y| 1.0 - 0.8 * ring(x, y, 3.0);
    let shaded = |x, y| stroke(x, y) * if 3 * x + y > 560 { 130.0 } else { 220.0 };
    assert_circle(&trace(&png(grainy(4.0, shaded)), ""), 0.6);
    let is_sheet = |x, y| (20..290).contains(&x) && (8..225).contains(&y);
    let on_desk = |x, y| stroke(x, y) * if is_sheet(x, y) { 220.0 } else { 90.0 };
    assert_circle(&trace(&png(grainy(4.0, on_desk)), ""), 0.6);
    assert_circle(&trace(&png(grainy(15.0, |x, y| 100.0 + 35.0 * ring(x, y, 4.0))), ""), 0.8);
}

#[test]
fn every_depth_and_colour_gives_the_same_circle() {
    let ink = |x, y| ring(x, y, 3.0);
    let mix = |x, y, paper: [f64; 3], pen: [f64; 3]| {
        [0, 1, 2].map(|k| paper[k] + (pen[k] - paper[k]) * ink(x, y))
    };
    let mut narrow = picture(|x, y| Luma([(400.0 + 150.0 * ink(x, y)) as u16]));
    narrow[(5, 5)] = Luma([u16::MAX]);
    let images: [DynamicImage; 7] = [
        narrow.into(),
        picture(|x, y| Rgb(mix(x, y, [255.0; 3], [255.0, 255.0, 0.0]).map(|level| level as u8)))
            .into(),
        picture(|x, y| {
            Rgb(mix(x, y, [0.0, 130.0, 0.0], [255.0, 0.0, 0.0]).map(|level| level as u8))
        })
        .into(),
        picture(|x, y| Rgb(mix(x, y, [6e4; 3], [0.0, 0.0, 4e4]).map(|level| level as u16))).into(),
        picture(|x, y| Rgba([0, 0, 0, (255.0 * ink(x, y)) as u8])).into(),
        picture(|x, y| Rgba([255, 255, 255, (255.0 * ink(x, y)) as u8])).into(),
        picture(|x, y| Rgba([9_000, 9_000, 9_000, (65_535.0 * ink(x, y)) as u16])).into(),
    ];
    for image in images {
        assert_circle(&trace(&encoded(image.clone(), ImageFormat::Tiff), ""), 0.15);
        assert_circle(&trace(&png(image), ""), 0.15);
    }
    let cut_corner =
        |x, y| LumaA([(255.0 * (1.0 - ink(x, y))) as u8, if x + y < 60 { 0 } else { 255 }]);
    assert_circle(&trace(&png(picture(cut_corner)), ""), 0.15);
}

#[test]
fn masks_and_palettes_are_read() {
    let mask = picture(|x, y| Luma([u8::from(ring(x, y, 3.0) > 0.5)]));
    assert_circle(&trace(&png(mask.clone()), ""), 0.6);
    assert_circle(&trace(&png(picture(|x, y| Luma([u16::from(mask[(x, y)][0])]))), ""), 0.6);

    let mut indexed = Vec::new();
    let mut encoder = png::Encoder::new(&mut indexed, SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(&[250, 240, 200, 0, 0, 128]);
    encoder.write_header().unwrap().write_image_data(&mask).unwrap();
    assert_circle(&trace(&indexed, ""), 0.6);

    // Indices 0 and 2 are both white, so that the indices alone would show a second edge.
    let indices =
        picture(|x, y| Luma([if mask[(x, y)][0] == 1 { 1u8 } else { 2 * u8::from(x > 250) }]));
    let palette: Vec<u16> =
        (0..768).map(|entry| if entry % 256 == 1 { 0 } else { u16::MAX }).collect();
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<colortype::Gray8>(SIZE[0], SIZE[1]).unwrap();
    image.encoder().write_tag(Tag::PhotometricInterpretation, 3u16).unwrap();
    image.encoder().write_tag(Tag::ColorMap, &palette[..]).unwrap();
    image.write_data(&indices).unwrap();
    assert_circle(&trace(file.get_ref(), ""), 0.6);

    let (reals, mut file) =
        (picture(|x, y| Luma([ring(x, y, 3.0) as f32 - 7.0])), Cursor::new(Vec::new()));
    TiffEncoder::new(&mut file)
        .unwrap()
        .write_image::<colortype::Gray32Float>(SIZE[0], SIZE[1], &reals)
        .unwrap();
    assert_circle(&trace(file.get_ref(), ""), 0.15);
}

#[test]
fn a_photograph_is_turned_upright() {
    /// One entry: orientation 6, which is shown turned clockwise by a right angle.
    const EXIF: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
    encoder.set_exif_metadata(EXIF.to_vec()).unwrap();
    image::imageops::rotate270(&plain()).write_with_encoder(encoder).unwrap();
    assert_circle(&trace(&file, ""), 0.15);
}

#[test]
fn a_filled_shape_gives_its_outline_but_not_the_border() {
    let lit = |x, y| (150.0 + 0.25 * f64::from(x)) * (1.0 - 0.7 * disc(x, y));
    assert_circle(&trace(&png(grainy(4.0, lit)), ""), 0.2);
    assert_circle(&trace(&png(grainy(0.0, disc)), ""), 0.55);

    let edge = |x: f64, y: f64| (x - 100.4 - 0.75 * y) / 1.25;
    let half = grainy(0.0, |x, y| 255.0 * (0.5 + edge(x.into(), y.into())).clamp(0.0, 1.0));
    let curves = trace(&png(half), "");
    assert!(curves.len() == 1 && !curves[0].is_closed && curves[0].points.len() > 250);
    assert!(curves[0].points.iter().all(|&[x, y]| edge(x, y).abs() < 0.4));
}

#[test]
fn flags_override_what_is_detected() {
    let sides = trace(&png(grainy(0.0, |x, y| 255.0 * ring(x, y, 10.0))), "--lines outline");
    assert_eq!(sides.len(), 2);
    for (side, expected) in sides.iter().zip([5.0, -5.0]) {
        assert!(side.points.iter().all(|&[x, y]| (offset(x, y) - expected).abs() < 0.15));
    }
    let broad = png(grainy(0.0, |x, y| 255.0 * ring(x, y, 30.0)));
    assert_eq!(trace(&broad, "").len(), 2);
    assert_circle(&trace(&broad, "--lines centre"), 0.15);

    let beside = |level: f64| {
        let line = move |x| if (270..274).contains(&x) { level } else { 128.0 };
        png(grainy(0.0, move |x, y| line(x) - 100.0 * ring(x, y, 3.0)))
    };
    assert_eq!(trace(&beside(70.0), "").len(), 2);
    assert_circle(&trace(&beside(70.0), "--threshold 60"), 0.3);
    assert_circle(&trace(&beside(255.0), "--polarity dark"), 0.15);
    let light = trace(&beside(255.0), "--polarity light");
    assert!(light.len() == 1 && light[0].points.iter().all(|[x, _]| (x - 271.5).abs() < 0.01));
    assert!(refusal(&beside(70.0), "--threshold 300").contains("from 0 (black) to 255"));
}

#[test]
fn bad_pictures_get_a_cause_and_a_next_step() {
    let says = |file: &[u8], words: [&str; 2]| {
        let message = refusal(file, "");
        assert!(message.starts_with("error: picture: "), "{message}");
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    };
    for noise in [0.0, 8.0] {
        says(&png(grainy(noise, |x, _| 150.0 + 0.2 * f64::from(x))), ["is blank", "`threshold`"]);
    }
    says(&png(GrayImage::new(1, 1)), ["is blank", "right file"]);
    says(&png(grainy(127.0, |_, _| 128.0)), ["all texture", "segment"]);
    says(
        &png(grainy(0.0, |x, y| f64::from((x / 6 + y / 6) % 2 * 255))),
        ["all texture", "segment"],
    );
    says(b"x,y\n1,2\n", ["not a PNG", "save it"]);
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tiff] {
        let file = encoded(plain(), format);
        for length in [10, file.len() / 2, file.len() * 9 / 10] {
            says(&file[..length], ["truncated", "again"]);
        }
    }
    // A header and one byte of pixels, which could not be decoded.
    let mut huge = Vec::new();
    let mut writer = png::Encoder::new(&mut huge, 50_000, 40_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0]).unwrap();
    drop(writer);
    says(&huge, ["50000 × 40000", "128 megapixels"]);
}

#[test]
fn the_summary_and_the_plots_show_what_was_read() {
    let file = png(picture(|x, y| Rgb([255 - (255.0 * ring(x, y, 9.0)) as u8, 255, 255])));
    let (output, folder) = run(&file, "trace picture -o curves.json --json --plot trace.png");
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(summary["curves"] == 1 && summary["closed"] == 1 && summary["polarity"] == "dark");
    assert!((summary["stroke_width"].as_f64().unwrap() - 9.0).abs() < 0.1);

    // The veiled cyan of the stroke and the first pen's vermilion have one centre.
    let plot = image::open(folder.path().join("trace.png")).unwrap().into_rgb8();
    let [stroke, pen] = [[165, 255, 255], [213, 94, 0]].map(|colour| {
        let found: Vec<_> = plot.enumerate_pixels().filter(|pixel| pixel.2.0 == colour).collect();
        // The outermost pixels are left out, since the curve's number has its colour too.
        let middle = |mut values: Vec<u32>| {
            values.sort_unstable();
            values[values.len() / 20] + values[values.len() * 19 / 20]
        };
        [
            middle(found.iter().map(|pixel| pixel.0).collect()),
            middle(found.iter().map(|pixel| pixel.1).collect()),
        ]
    });
    assert!((0..2).all(|axis| stroke[axis].abs_diff(pen[axis]) <= 4), "{stroke:?} {pen:?}");

    let (_, folder) = run(&file, "trace picture --plot trace.svg");
    let svg = std::fs::read_to_string(folder.path().join("trace.svg")).unwrap();
    assert!(svg.find("data:image/png;base64,iVBOR").unwrap() < svg.find("#D55E00").unwrap());
    assert_eq!(svg.matches("<svg").count(), svg.matches("</svg>").count());
}
