//! What the tests, the demo, the benchmark and the screenshots share to exercise a built bundle.

pub mod audio;
pub mod hits;
pub mod player;
pub mod window;
