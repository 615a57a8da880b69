use crate::primitives::phase::wrap;
use fearless_simd::{f32x4, prelude::*};

/// The range of the flux's window scale.
pub const SCALES: [f32; 2] = [0.05, 4.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wave {
    Square,
    Saw,
    Triangle,
    Sine,
}

/// What stands for Φ in eq. 6. Each gives 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Map {
    /// Φ itself.
    Affine,
    /// √Φ, which magnifies calm passages.
    Root,
    /// A triangle wave of Φ, with a crest at each odd fifteenth.
    Fold,
    /// √Φ rounded up to twelfths.
    Steps,
}

impl Map {
    #[inline(always)]
    pub(super) fn of<S: Simd>(self, flux: f32x4<S>) -> f32x4<S> {
        match self {
            Self::Affine => flux,
            Self::Root => flux.sqrt(),
            Self::Fold => wrap(flux * 7.5).abs() * 2.0,
            Self::Steps => (flux.sqrt() * 12.0).ceil() / 12.0,
        }
    }
}

/// Any of these may change between two calls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SynthSettings {
    /// Eq. 6: f = A·Φ + C and δ = B·Φ. A note has its own C.
    pub a_hz: f32,
    pub b_hz: f32,
    pub c_hz: f32,
    /// Holds one voice at `c_hz`.
    pub drone: bool,
    pub wave: Wave,
    pub map: Map,
    /// Multiplies the flux's windows and lags.
    pub scale: f32,
    /// How far a note's A and B follow its pitch from middle C, from 0 to 1.
    pub key_tracking: f32,
    pub attack_s: f32,
    /// These two are the times in which it goes 60 dB of the way.
    pub decay_s: f32,
    pub release_s: f32,
    pub sustain: f32,
    /// How far velocity sets the level, from 0 to 1.
    pub velocity: f32,
    pub glide_s: f32,
    pub bend_semitones: f32,
    /// From both oscillators in the middle at 0, to one on each side at 1.
    pub spread: f32,
}

impl Default for SynthSettings {
    fn default() -> Self {
        Self {
            a_hz: 400.0,
            b_hz: 5.0,
            c_hz: 200.0,
            drone: false,
            wave: Wave::Square,
            map: Map::Affine,
            scale: 1.0,
            key_tracking: 0.0,
            attack_s: 0.01,
            decay_s: 1.0,
            release_s: 0.4,
            sustain: 1.0,
            velocity: 0.7,
            glide_s: 0.0,
            bend_semitones: 0.0,
            spread: 0.3,
        }
    }
}
