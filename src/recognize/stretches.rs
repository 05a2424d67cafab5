//! Candidates for a partial view, or for data too rough to have tangents: rays paired by length.
//!
//! Stretches of every length slide along the space curve. Each is paired with a piece of the image
//! at even steps, and the rays through the pairs are met by least squares.

use crate::pairing::by_length::{ByLength, Guess, Route, stretch_shares};
use crate::pairing::signature::Signature;
use crate::pairing::track::even_steps;
use crate::scene::Scene;
use nalgebra::{Vector2, Vector3, Vector4};

/// Stretches of one length start this many of the signature's steps apart.
const SHIFT: usize = 2;
/// Of each length, the best few stretches go on to be paired by their projected lengths: this many,
/// and one more for each hundred that were tried.
const KEPT: usize = 6;
/// Steps of pairing by length for each stretch. Its rays have already brought the eye near.
const STEPS: usize = 2;

/// Up to `count` eyes that show a stretch of a route as `signature`, best first. `shares` limits
/// the stretches' lengths.
pub(crate) fn by_stretches(
    scene: &Scene,
    routes: &[Route],
    signature: &Signature,
    shares: [f64; 2],
    count: usize,
) -> Vec<Guess> {
    let (mut guesses, mut found, monitor) = (Vec::new(), Vec::new(), &scene.problem.monitor);
    let (mut samples, length) = (Vec::<Vector4<f64>>::new(), signature.points.len());
    for (index, route) in routes.iter().enumerate() {
        for share in stretch_shares(route, shares).take_while(|_| !monitor.is_cancelled()) {
            let (origin, step) =
                (route.stations[0], share * route.length() / signature.steps() as f64);
            let spare = route.length() * if route.is_closed { 1.0 } else { 1.0 - share };
            let starts = (spare / step).round() as usize + usize::from(!route.is_closed);
            let sample = |place| route.point(place);
            samples.clear();
            samples
                .extend(even_steps(&route.stations, [origin, step], starts + length).map(sample));
            found.clear();
            for (start, is_reversed) in
                (0..starts).step_by(SHIFT).flat_map(|k| [(k, false), (k, true)])
            {
                let first = start + usize::from(is_reversed && signature.is_closed);
                let at = |k: usize| first + if is_reversed { length - 1 - k } else { k };
                let pairs = signature
                    .points
                    .iter()
                    .enumerate()
                    .map(|(k, point)| (samples[at(k)], point.xy()));
                let Some((eye, misfit)) = meet(pairs) else { continue };
                let view = scene.frame.view(eye);
                let stretch = [start, start + signature.steps()].map(|k| origin + step * k as f64);
                if !(view.has_front() && view.project(&samples[start]).z >= 0.0) {
                    found.push(Guess { view, route: index, stretch, is_reversed, misfit });
                }
            }
            found.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
            guesses.extend(found.iter().take(KEPT + starts / 100));
        }
    }
    ByLength::new(routes, signature).best(&guesses, STEPS, count, monitor)
}

/// The eye nearest to the rays through pairs of points, and their root-mean-square residual in the
/// image. The point (x, y, h, w) falls on q if h (e₀, e₁) − (x, y) = (h e₂ − w) q, which is linear in e.
fn meet(pairs: impl Iterator<Item = (Vector4<f64>, Vector2<f64>)>) -> Option<(Vector3<f64>, f64)> {
    let (mut moments, mut sides) = (Vector4::zeros(), Vector3::zeros());
    let (mut squares, mut weights) = (0.0, Vector2::zeros());
    for (point, image) in pairs {
        let (height, side) = (point.z, point.xy() - image * point.w);
        moments += Vector4::new(image.x, image.y, image.norm_squared(), 1.0) * (height * height);
        sides += side.push(-side.dot(&image)) * height;
        squares += side.norm_squared();
        weights += Vector2::new(height, point.w) * point.w;
    }
    let mean = moments.xy() / moments.w;
    let last = (sides.z + mean.dot(&sides.xy())) / (moments.z - mean.dot(&moments.xy()));
    let eye = (sides.xy() / moments.w + mean * last).push(last);
    let depths = last * (last * moments.w - 2.0 * weights.x) + weights.y;
    let misfit = ((squares - eye.dot(&sides)).max(0.0) / depths).sqrt();
    (misfit + eye.sum()).is_finite().then_some((eye, misfit))
}
