/// The widest range that the pitch trackers can be given.
pub const PITCH_LIMITS_HZ: [f32; 2] = [20.0, 5000.0];

/// A way to find the fundamental frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tracker {
    Yin,
    SpectralPeaks,
    PhaseLockedLoop,
    /// The average magnitude difference function.
    Amdf,
    /// By zero-frequency filtering.
    Epochs,
}

/// A first-order shelf.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shelf {
    /// Where it has half its gain.
    pub corner_hz: f32,
    pub gain_db: f32,
}

/// One of the paper's transient detectors. Thresholds are in the unit of its signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TransientSettings {
    /// The rise within about 10 ms at which it fires.
    pub attack: f32,
    /// The fall from the peak that it needs before it fires again.
    pub decay: f32,
    /// The time in which its follower falls all but a thousandth of the way.
    pub decay_s: f32,
    /// The least time between two firings.
    pub limit_s: f32,
}

/// Any of these may change between two calls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnalysisSettings {
    /// Below this level nothing fires, and the spectrum and pitch hold their values.
    pub floor_db: f32,
    pub low_shelf: Shelf,
    pub high_shelf: Shelf,
    /// Eq. 3 as printed, which is late by the lowest band's lag.
    pub symmetric_flux2: bool,
    pub tracker: Tracker,
    /// In either order.
    pub pitch_range_hz: [f32; 2],
    /// At most 0.2.
    pub median_s: f32,
    /// Scales the onset detector's adaptive threshold.
    pub onset_threshold: f32,
    pub onset_limit_s: f32,
    /// In decibels.
    pub amp: TransientSettings,
    /// In octaves.
    pub centroid: TransientSettings,
    /// In thirds of a factor of e.
    pub kurtosis: TransientSettings,
    /// In semitones, for both directions.
    pub pitch: TransientSettings,
}

impl Default for AnalysisSettings {
    /// The transient detectors' values are those of the paper's toolkit.
    fn default() -> Self {
        let transient =
            |attack, decay, decay_s, limit_s| TransientSettings { attack, decay, decay_s, limit_s };
        Self {
            floor_db: -70.0,
            low_shelf: Shelf { corner_hz: 500.0, gain_db: -6.0 },
            high_shelf: Shelf { corner_hz: 5000.0, gain_db: 6.0 },
            symmetric_flux2: false,
            tracker: Tracker::Yin,
            pitch_range_hz: [50.0, 2000.0],
            median_s: 0.008,
            onset_threshold: 1.0,
            onset_limit_s: 0.05,
            amp: transient(4.0, 4.0, 0.5, 0.05),
            centroid: transient(0.2, 0.0, 2.0, 0.1),
            kurtosis: transient(0.8, 0.0, 0.5, 0.1),
            pitch: transient(1.5, 0.0, 0.5, 0.1),
        }
    }
}
