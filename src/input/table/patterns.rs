//! What a column's first values show: an index, a clock, or a part of a rotation.

/// Fewer values than this show no pattern.
const PATTERN_ROWS: usize = 4;
/// Steps that differ by less than this share are even, allowing for rounded time stamps.
const EVEN_STEP: f64 = 0.05;
/// The share of a clock's steps that are even. The others pass over dropped frames.
const EVEN_SHARE: f64 = 0.75;
/// How far from 1 the squared length of a unit vector may be, as at three decimals.
const UNIT_ERROR: f64 = 0.01;

fn steps(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| pair[1] - pair[0])
}

pub(super) fn is_flat(values: &[f64]) -> bool {
    steps(values).all(|step| step == 0.0)
}

pub(super) fn are_fractions(values: &[f64]) -> bool {
    values.iter().all(|value| (0.0..=1.0).contains(value))
}

pub(super) fn rises(values: &[f64]) -> bool {
    values.len() >= PATTERN_ROWS && steps(values).all(|step| step > 0.0)
}

/// Whether the values rise by this step, or by a few of them at once.
fn rises_by(values: &[f64], tick: f64) -> bool {
    let is_whole = |ticks: f64| (ticks - ticks.round()).abs() < EVEN_STEP * ticks;
    let single = steps(values).filter(|step| (step / tick - 1.0).abs() < EVEN_STEP).count();
    rises(values)
        && steps(values).all(|step| is_whole(step / tick))
        && single as f64 >= EVEN_SHARE * (values.len() - 1) as f64
}

/// Whether the values rise in even steps, as a clock or a parameter does.
pub(super) fn is_even(values: &[f64]) -> bool {
    steps(values).take(PATTERN_ROWS).any(|tick| rises_by(values, tick))
}

/// Whether the values go up by one, as an index does.
pub(super) fn counts(values: &[f64]) -> bool {
    rises_by(values, 1.0) && values.iter().all(|value| value.fract() == 0.0)
}

/// Whether these columns hold a unit vector in every row.
fn are_unit(columns: &[Vec<f64>]) -> bool {
    let rows = columns.iter().map(Vec::len).min().unwrap_or(0);
    let squared = |row: usize| columns.iter().map(|column| column[row].powi(2)).sum::<f64>();
    rows >= PATTERN_ROWS && (0..rows).all(|row| (squared(row) - 1.0).abs() < UNIT_ERROR)
}

/// The position's columns in a list of poses: a time, a position and a quaternion as in TUM and
/// EuRoC, or a 3 × 4 matrix by rows as in KITTI.
pub(super) fn position_of_pose(columns: &[Vec<f64>]) -> Option<[usize; 3]> {
    if columns.len() == 12 && columns.chunks(4).all(|row| are_unit(&row[..3])) {
        return Some([3, 7, 11]);
    }
    (are_unit(columns.get(4..8)?) && rises(&columns[0])).then_some([1, 2, 3])
}
