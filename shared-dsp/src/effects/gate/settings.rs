//! The values that steer a gate. Equation and section numbers are those of Holopainen's paper.

/// The longest `GateSettings::lookahead_s`, for which the delay lines are allocated.
pub const MAX_LOOKAHEAD_S: f32 = 0.02;
/// The longest `GateSettings::hold_s`, for which the hold makes room.
pub(super) const MAX_HOLD_S: f32 = 2.0;
/// With `GateSettings::low_hz` at this, the lower end of hearing, the key's high-pass is off.
pub const LOW_OFF_HZ: f32 = 20.0;
/// With `GateSettings::high_hz` at this, the upper end of hearing, the key's low-pass is off.
pub const HIGH_OFF_HZ: f32 = 20_000.0;

/// The number of bands that each have a hold and a release of their own.
pub const BANDS: usize = 5;
/// The frequencies at which those bands meet. They lie closest where a drum's ring gives way to the
/// cymbals' wash.
pub const SPLITS_HZ: [f32; BANDS - 1] = [200.0, 500.0, 1200.0, 3000.0];

/// What the gain does when the detector opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Keeps attacks, and turns the rest down by the range.
    Gate,
    /// Turns attacks down by the range, and keeps the rest.
    Suppress,
    /// Gives attacks one gain and the rest another.
    Shape,
}

/// The signal that is compared with the threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detector {
    /// How far each band has risen above its own recent past (`Measure::Novelty`).
    Rising,
    /// Flux that counts rises only (`Measure::Rise`).
    PlainRise,
    /// The paper's flux (eq. 2), which answers the ends of notes too.
    Paper,
    /// The paper's second-order flux (eq. 3), with every band's comparison ending at the newest
    /// sample.
    SecondOrder,
    /// The paper's measure of roughness (section 4): how strongly the flux beats.
    Dissonance,
}

/// Which signal the gate puts out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listen {
    /// The processed audio.
    Output,
    /// The input minus the processed audio.
    Removed,
    /// The key after its band limits.
    Key,
}

/// Everything that steers a `Gate`. Start from `default()`, and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GateSettings {
    pub mode: Mode,
    pub detector: Detector,
    pub listen: Listen,
    /// Whether both channels share one detector and one gain.
    pub linked: bool,
    /// The cutoff of the key's high-pass, which falls by 24 dB an octave.
    pub low_hz: f32,
    /// The cutoff of the key's low-pass, which is as steep.
    pub high_hz: f32,
    /// Keeps quiet sound from counting as change. The level below which hits are ignored follows it
    /// at a distance that depends on the detector and the threshold; see `docs/flux.md`.
    pub floor_db: f32,
    /// How long `Detector::Rising` remembers each band's maximum.
    pub memory_s: f32,
    /// The flux at which the gate is half open: β in eq. 7.
    pub threshold: f32,
    /// How steeply the gate opens as the flux passes the threshold: G in eq. 7.
    pub sharpness: f32,
    /// The time constant of the filter that smooths the flux.
    pub smoothing_s: f32,
    /// The gate closes at `threshold * (1 − hysteresis)`. It runs from 0 to less than 1.
    pub hysteresis: f32,
    /// The time constant with which the gate opens.
    pub attack_s: f32,
    /// How long the gate stays open after the flux has fallen.
    pub hold_s: f32,
    /// The time constant with which the gate shuts.
    pub release_s: f32,
    /// For each band from the lowest, the factor by which its hold and release are longer. A band
    /// at 0 stays shut, apart from what the bands beside it let through.
    pub lengths: [f32; BANDS],
    /// How far `Mode::Gate` and `Mode::Suppress` turn down. Infinity gives silence.
    pub range_db: f32,
    /// The gain of `Mode::Shape` while the gate is open.
    pub attack_gain_db: f32,
    /// The gain of `Mode::Shape` while the gate is shut.
    pub sustain_gain_db: f32,
    /// How long the audio is delayed, so that the gate is already open when an attack arrives.
    pub lookahead_s: f32,
    /// Holds the gate open, whatever the detector says.
    pub forced_open: bool,
    /// How like a learnt drum an attack must be, from 0 to 1. At 0.5 the examples decide.
    pub drum_match: f32,
    /// The gain that brings the key back to the level at which its drum was learnt.
    pub drum_trim_db: f32,
}

impl Default for GateSettings {
    fn default() -> Self {
        Self {
            mode: Mode::Gate,
            detector: Detector::Rising,
            listen: Listen::Output,
            linked: true,
            low_hz: LOW_OFF_HZ,
            high_hz: HIGH_OFF_HZ,
            floor_db: -70.0,
            memory_s: 0.15,
            threshold: 0.3,
            sharpness: 40.0,
            smoothing_s: 0.002,
            hysteresis: 0.0,
            attack_s: 0.0005,
            hold_s: 0.02,
            release_s: 0.02,
            lengths: [1.0; BANDS],
            range_db: 60.0,
            attack_gain_db: 6.0,
            sustain_gain_db: 0.0,
            lookahead_s: 0.01,
            forced_open: false,
            drum_match: 0.5,
            drum_trim_db: 0.0,
        }
    }
}
