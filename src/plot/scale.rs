//! An axis: its range, its round ticks and its label.

use super::lettering::{SMALL, number, power_of_ten};

/// The least page length between two ticks.
pub(super) const TICK_SPACING: f64 = 36.0;
/// Ticks that would share more than this many leading digits are shown as offsets.
const SHARED_DIGITS: i32 = 4;
/// Ticks whose largest has an exponent outside this range get a common factor.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -2..=5;
/// A cap on ticks, above what the widest panel has room for.
const MOST_TICKS: u16 = 1_000;
/// Labels on a logarithmic axis.
const MOST_DECADES: i32 = 9;
/// Digits that show any tick in full, but not its rounding error.
const TICK_DIGITS: i32 = 9;

pub(super) struct Scale {
    /// The values at the axis's start and end.
    pub range: [f64; 2],
    pub is_log: bool,
    /// A minor tick has no text.
    pub ticks: Vec<(f64, String)>,
    pub label: String,
}

fn order(value: f64) -> i32 {
    value.abs().max(f64::MIN_POSITIVE).log10().floor() as i32
}

impl Scale {
    /// With ticks at the finest round step that is at least `least_step`.
    pub fn linear(range: [f64; 2], least_step: f64, name: &str) -> Self {
        let (low, high) = (range[0].min(range[1]), range[0].max(range[1]));
        let is_far = order(low.abs().max(high.abs())) - order(high - low) > SHARED_DIGITS;
        let coarse = 10f64.powi(order(high - low) + 1);
        let offset = if is_far { (low / coarse).round() * coarse } else { 0.0 };
        let largest = order((low - offset).abs().max((high - offset).abs()));
        let exponent = if PLAIN_EXPONENTS.contains(&largest) { 0 } else { largest };

        let decade = 10f64.powi(order(least_step));
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
        let step = steps.find(|&step| step >= least_step).unwrap_or(10.0 * decade);
        let first = ((low - offset) / step).ceil();
        let values = (0..MOST_TICKS).map(|count| (first + f64::from(count)) * step);
        let round = values.take_while(|value| offset + value <= high);
        let tick = |value: f64| (offset + value, number(value / 10f64.powi(exponent), TICK_DIGITS));
        let mut label = name.to_string();
        if offset != 0.0 {
            let sign = if offset > 0.0 { '−' } else { '+' };
            label += &format!(" {sign} {}", number(offset.abs(), f64::DIGITS as i32));
        }
        if exponent != 0 {
            label += &format!(" (×{})", power_of_ten(exponent));
        }
        Self { range, is_log: false, ticks: round.map(tick).collect(), label }
    }

    /// A linear scale whose ticks suit an axis of this length on the page.
    pub fn along(length: f64, range: [f64; 2], name: &str) -> Self {
        Self::linear(range, (range[1] - range[0]).abs() * TICK_SPACING / length, name)
    }

    /// A logarithmic scale. The ends must be positive and ascending.
    pub fn log(range: [f64; 2], name: &str) -> Self {
        /// Up to this many decades, 2 and 5 are labelled too.
        const FEW_DECADES: f64 = 1.7;
        let decades = range[1].log10() - range[0].log10();
        let stride = (decades as i32).div_euclid(MOST_DECADES) + 1;
        let mut ticks = Vec::new();
        for exponent in order(range[0])..=order(range[1]) {
            for digit in 1..if stride == 1 { 10 } else { 2 } {
                let value = f64::from(digit) * 10f64.powi(exponent);
                let text = match digit {
                    _ if decades < 1.0 => number(value, 1),
                    1 | 2 | 5 if decades <= FEW_DECADES => number(value, 1),
                    1 if exponent % stride == 0 => power_of_ten(exponent),
                    _ => String::new(),
                };
                ticks.extend((range[0]..=range[1]).contains(&value).then_some((value, text)));
            }
        }
        Self { range, is_log: true, ticks, label: name.into() }
    }

    /// A logarithmic axis that holds the positive finite values with a margin, and at least a decade.
    pub fn log_around(values: impl IntoIterator<Item = f64>, name: &str) -> Self {
        /// The room beyond the values, as a share of the axis.
        const MARGIN: f64 = 0.05;
        /// Keeps the margins clear of overflow and underflow.
        const MOST_EXPONENT: f64 = 270.0;
        let exponents = values.into_iter().map(f64::log10).filter(|exponent| exponent.is_finite());
        let ends = exponents.map(|exponent| [exponent.clamp(-MOST_EXPONENT, MOST_EXPONENT); 2]);
        let [low, high] = ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
        let margin = (MARGIN * (high - low)).max((1.0 - (high - low)) / 2.0);
        Self::log([low - margin, high + margin].map(|exponent| 10f64.powf(exponent)), name)
    }

    /// The width of the widest label, on the page.
    pub fn widest_tick(&self) -> f64 {
        self.ticks.iter().map(|(_, text)| SMALL.width(text)).fold(0.0, f64::max)
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [start, end, value] =
            [self.range[0], self.range[1], value].map(|x| if self.is_log { x.log10() } else { x });
        (value - start) / (end - start)
    }

    /// The nearest value on an ascending axis.
    pub fn clamp(&self, value: f64) -> f64 {
        value.max(self.range[0]).min(self.range[1])
    }
}
