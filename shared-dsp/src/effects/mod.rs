//! Whole processors. Each takes one plain struct of settings with every block.

pub mod gate;
pub mod shifter;
