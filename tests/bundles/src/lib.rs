//! What the tests, the demo, the benchmark, the soak and the screenshots share to exercise a built bundle.

pub mod audio;
pub mod cpu;
mod desktop;
pub mod hits;
pub mod kit;
pub mod memory;
pub mod player;
pub mod random;
pub mod window;
