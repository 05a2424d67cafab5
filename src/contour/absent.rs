//! Stands for a picture in a build that reads none, so that its holders need no conditions.

#[derive(Debug)]
pub(crate) enum Picture {}

impl Picture {
    pub fn inked(&self) -> std::sync::Arc<[[f64; 2]]> {
        match *self {}
    }

    pub fn size(&self) -> [u32; 2] {
        match *self {}
    }
}
