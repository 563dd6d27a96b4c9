//! The `.hcz` format: frames, checked blocks, streams and ranges.

mod sizes;

pub use sizes::Sizes;
