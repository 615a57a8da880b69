use shared_dsp::features::Feature as F;

/// A set of addresses and scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// `/crossflux/<channel>/<feature>`, one float each.
    Crossflux,
    Paper,
    Interprocessing,
    Featexmod,
}

/// One float of a toolkit's message.
#[derive(Clone, Copy)]
pub(super) enum Field {
    /// The feature from 0 to 1.
    Scaled(F),
    /// In its own unit, times this.
    Times(F, f32),
    /// In hertz, over this share of the sample rate.
    OfRate(F, f32),
    /// 1 for a while after it fires.
    Trigger(F),
    /// The pitch over the top of its range, between the ends of its range in hertz, and in hertz.
    Cps,
    Pitch,
    RawPitch,
    /// Something that the suite does not measure. It sends 0.
    Other,
}

use Field::*;

const PAPER: &[Field] = &[
    Times(F::Rms, 2.0),
    Times(F::RmsEmphasised, 2.0),
    Cps,
    Pitch,
    OfRate(F::Centroid, 0.25),
    OfRate(F::Spread, 0.25),
    Times(F::Skewness, 1.0 / 7.0),
    Times(F::Kurtosis, 1.0 / 18.0),
    Times(F::Flatness, 1.0),
    Times(F::Crest, 1.0 / 250.0),
    Times(F::FftFlux, 4.0),
    Trigger(F::AmpTransient),
    Trigger(F::CentroidTransient),
    Trigger(F::KurtosisTransient),
    Trigger(F::PitchUp),
    Trigger(F::PitchDown),
    RawPitch,
];

const INTERPROCESSING: &[Field] = &[
    Times(F::Rms, 2.0),
    Times(F::RmsEmphasised, 2.0),
    Cps,
    Pitch,
    OfRate(F::Centroid, 0.2),
    OfRate(F::Spread, 0.25),
    Times(F::Skewness, 1.0 / 7.0),
    Times(F::Kurtosis, 1.0 / 15.0),
    Times(F::Flatness, 1.0),
    Times(F::Crest, 1.0 / 250.0),
    Times(F::FftFlux, 4.0),
    Trigger(F::AmpTransient),
    Scaled(F::OnsetDensity),
    Trigger(F::CentroidTransient),
    Other,
    Trigger(F::KurtosisTransient),
    Trigger(F::PitchUp),
    Trigger(F::PitchDown),
    RawPitch,
];

const FEATEXMOD: &[Field] = &[
    Scaled(F::Rms),
    Scaled(F::LevelDb),
    Trigger(F::AmpTransient),
    Scaled(F::OnsetDensity),
    Scaled(F::EnvelopeCrest),
    Scaled(F::Dynamics),
    Scaled(F::Pitch),
    Scaled(F::Centroid),
    Scaled(F::Spread),
    Scaled(F::Skewness),
    Scaled(F::Kurtosis),
    Scaled(F::Flatness),
    Scaled(F::Crest),
    Scaled(F::FftFlux),
    Scaled(F::RhythmIrregularity),
    Other,
    Other,
    Other,
    Other,
    Scaled(F::Mfcc1),
    Scaled(F::Mfcc2),
    Scaled(F::Mfcc3),
    Other,
];

impl Dialect {
    pub(super) const TOOLKITS: [Self; 3] = [Self::Paper, Self::Interprocessing, Self::Featexmod];

    /// What comes before the channel's number.
    pub(super) fn prefix(self) -> &'static str {
        match self {
            Self::Crossflux => "/crossflux/",
            Self::Paper | Self::Interprocessing => "/analysis",
            Self::Featexmod => "/analysis_a_",
        }
    }

    pub(super) fn fields(self) -> &'static [Field] {
        match self {
            Self::Crossflux => &[],
            Self::Paper => PAPER,
            Self::Interprocessing => INTERPROCESSING,
            Self::Featexmod => FEATEXMOD,
        }
    }

    /// How long a trigger stays at 1.
    pub(super) fn pulse_ms(self) -> u128 {
        if self == Self::Featexmod { 50 } else { 150 }
    }
}
