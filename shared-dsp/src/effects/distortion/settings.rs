/// The shortest scale of the flux's windows. The longest is 1, the paper's.
pub const LEAST_SCALE: f32 = 1.0 / 32.0;

/// Any of these may change between two calls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DistortionSettings {
    /// Multiplies every window and lag: short ones buzz, and long ones rumble.
    pub scale: f32,
    /// From first-order flux at 0 to second-order at 1.
    pub order: f32,
    pub drive_db: f32,
    /// Whether the flux multiplies the input, and does not replace it.
    pub ring: bool,
    pub high_pass_hz: f32,
    pub low_pass_hz: f32,
    /// From one level for all that is above the floor at 0, to the input's envelope at 1.
    pub envelope: f32,
    pub floor_db: f32,
    pub match_loudness: bool,
    /// 1, 2, 4 or 8.
    pub oversampling: usize,
}

impl Default for DistortionSettings {
    fn default() -> Self {
        Self {
            scale: 1.0 / 16.0,
            order: 0.0,
            drive_db: 0.0,
            ring: false,
            high_pass_hz: 60.0,
            low_pass_hz: 20_000.0,
            envelope: 1.0,
            floor_db: -60.0,
            match_loudness: true,
            oversampling: 4,
        }
    }
}
