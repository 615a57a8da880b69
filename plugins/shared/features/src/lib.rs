//! The analysis as users meet it: its parameters, its features' ranges, and its CSV. The Analyzer and
//! `crossflux analyze` share this crate, so the command needs no bundle.

#![forbid(unsafe_code)]

pub mod csv;
mod params;
mod ranges;

pub use params::{AnalysisParams, TransientParams};
pub use ranges::Ranges;
