/// The longest latency, which is that of `Quality::Fine`.
pub const MAX_LATENCY_S: f32 = 0.1;
/// The furthest that all sources of a shift can take it together.
pub const MAX_SEMITONES: f32 = 48.0;

/// More latency buys longer frames, which part closer notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    Live,
    Balanced,
    Fine,
}

impl Quality {
    pub const ALL: [Self; 3] = [Self::Live, Self::Balanced, Self::Fine];

    pub(super) fn latency_s(self) -> f32 {
        [0.02, 0.05, MAX_LATENCY_S][self as usize]
    }

    /// The frame at 0 Hz, and the frequency at which it is halfway to the treble's.
    pub(super) fn bass_frame_s_and_knee_hz(self) -> (f64, f64) {
        [(0.08, 650.0), (0.14, 560.0), (0.32, 300.0)][self as usize]
    }
}

/// Any of these may change between two calls. All but `quality` act on the input that comes with them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShifterSettings {
    pub quality: Quality,
    pub semitones: f32,
    /// The time in which `semitones` reaches a new value.
    pub glide_s: f32,
    /// Added to every frequency, after the ratio.
    pub shift_hz: f32,
    /// Whether the formants stay, and do not follow the two shifts above.
    pub preserve_formants: bool,
    pub formant_semitones: f32,
    pub fm_rate_hz: f32,
    /// Half the interval between the highest and the lowest pitch.
    pub fm_semitones: f32,
}

impl Default for ShifterSettings {
    fn default() -> Self {
        Self {
            quality: Quality::Balanced,
            semitones: 0.0,
            glide_s: 0.02,
            shift_hz: 0.0,
            preserve_formants: false,
            formant_semitones: 0.0,
            fm_rate_hz: 5.0,
            fm_semitones: 0.0,
        }
    }
}
