//! The lines of VTK's polygonal data and unstructured grids.

mod cells;
pub(super) mod legacy;
pub(super) mod xml;
