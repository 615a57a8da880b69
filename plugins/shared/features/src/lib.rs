//! The analysis as users meet it: its parameters, its features' ranges, its CSV, and routes. The
//! plugins and `crossflux analyze` share this crate, so the command needs no bundle.

#![forbid(unsafe_code)]

pub mod csv;
mod params;
mod ranges;
mod routes;

pub use params::{AnalysisParams, TransientParams};
pub use ranges::Ranges;
pub use routes::{OSC_LISTEN, Route, RouteSource, Routes, feature_title};
