//! Whole processors. Each takes one plain struct of settings with every block.

pub mod distortion;
pub mod gate;
pub mod rack;
pub mod shifter;
pub mod synth;
