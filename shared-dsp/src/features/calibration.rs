use super::{Family, Feature, Frame};

/// The share of values left out at each end, so that a stray frame does not set the range.
const OUTLIERS: f32 = 0.03;
/// The narrowest range, as a share of the default one. A steady sound's range would otherwise turn
/// its rounding noise into full swings.
const NARROWEST: f32 = 0.05;
/// A quarter of a second.
const LEAST_FRAMES: usize = 94;

/// The least and greatest of some values, but for outliers; 0 and 1 for none. It sorts them.
pub fn robust_range(values: &mut [f32]) -> [f32; 2] {
    values.sort_by(f32::total_cmp);
    let left_out = (values.len() as f32 * OUTLIERS) as usize;
    let kept = &values[left_out..values.len() - left_out];
    [kept.first().copied().unwrap_or(0.0), kept.last().copied().unwrap_or(1.0)]
}

/// Finds each feature's range from the frames that it is shown. It allocates, so it is not for the
/// audio thread.
#[derive(Default)]
pub struct Calibration {
    frames: Vec<Frame>,
}

impl Calibration {
    /// Frames below the floor are left out.
    pub fn add(&mut self, frame: &Frame) {
        if frame.is_audible() {
            self.frames.push(*frame);
        }
    }

    /// How much sound it has heard.
    pub fn heard_s(&self) -> f32 {
        self.frames.len() as f32 / super::FRAME_RATE
    }

    /// The values that should scale to 0 and 1. `None` for a trigger, and for a feature of which too
    /// little was heard, such as the pitch of noise.
    pub fn range(&self, feature: Feature) -> Option<[f32; 2]> {
        let info = feature.info();
        let needs_pitch = info.family == Family::Pitch && feature != Feature::PitchConfidence;
        let frames = self.frames.iter().filter(|frame| frame.is_voiced() || !needs_pitch);
        let [least, most] = info.limits;
        let mut values: Vec<f32> =
            frames.map(|f| feature.warp(f[feature].clamp(least, most))).collect();
        if feature.is_trigger() || values.len() < LEAST_FRAMES {
            return None;
        }
        let [low, high] = robust_range(&mut values);
        let usual = feature.warp(info.range[1]) - feature.warp(info.range[0]);
        let width = (high - low).max(NARROWEST * usual);
        let low =
            ((low + high - width) / 2.0).min(feature.warp(most) - width).max(feature.warp(least));
        Some(
            [low, low + width]
                .map(|x| if info.logarithmic { x.exp() } else { x }.clamp(least, most)),
        )
    }
}
