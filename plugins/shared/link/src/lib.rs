//! How plugins reach each other and other programs: the feature bus, and OSC. `docs/links.md` has both.
//!
//! The audio thread only ever touches atomics. Files and sockets belong to a [`Service`].

pub mod bus;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod link;
pub mod osc;
mod packet;
mod service;

pub use link::{Claim, Link, MAX_ROUTES, RouteMeter, Status};
pub use packet::{Packet, SharedFloat, WIDTH, has_fired, word_of};
pub use service::{Service, Wants};
