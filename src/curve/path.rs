//! The form that every curve takes inside the engine: homogeneous Bernstein pieces.

use nalgebra::Vector4;

/// Pieces of one degree, joined end to end. Piece `i` covers the positions `i..=i + 1`.
///
/// Control points are (xw, yw, zw, w). A flat curve has z = 0.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    degree: usize,
    control: Vec<Vector4<f64>>,
    closed: bool,
}

impl Path {
    /// `control` holds `degree + 1` points for each piece, and at least one piece.
    pub fn new(degree: usize, control: Vec<Vector4<f64>>, closed: bool) -> Self {
        Self { degree, control, closed }
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn piece_count(&self) -> usize {
        self.control.len() / (self.degree + 1)
    }

    pub fn pieces(&self) -> std::slice::ChunksExact<'_, Vector4<f64>> {
        self.control.chunks_exact(self.degree + 1)
    }
}
