use super::tile::TILE;

const LOWEST_CENTRE_HZ: f64 = 100.0;
/// Bands above this share of the sample rate are dropped.
const HIGHEST_CENTRE: f64 = 0.45;
/// The RMS window N, in periods of the band's centre.
const WINDOW_PERIODS: f64 = 4.0;
/// A filter rings for τ = C·f^α seconds (section 2). Fitted to −60 dB at 44.1 kHz, and used at
/// every rate, because a fit per rate would change τ sixfold.
const DECAY_C: f64 = 0.287;
const DECAY_ALPHA: f64 = -0.8;
/// Over the first, an attack has mostly risen, and a swell only a third of what it does over d. The
/// second bridges the gaps that pitch pulses leave in the high bands, down to 27.5 Hz.
const RECENT_S: [f64; 2] = [0.012, 0.024];
const STEPS_PER_S: f32 = 6000.0;

/// The choice of RMS windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bank {
    /// Four periods of each band's centre.
    Paper,
    /// The same but at least 24 ms, so that high bands do not resolve a bass note's pitch pulses.
    Detector,
    /// `Detector` with its measures updated 6000 times a second, and held in between. Its windows
    /// are too long to move much faster, and it costs a third as much.
    SteppedDetector,
}

/// One band's place in frequency and time.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub centre_hz: f32,
    /// N of eq. 1, in steps; always longer than a tile.
    pub window: usize,
    /// d = τ + N of eq. 2, in steps.
    pub lag: usize,
    /// How far back `Measure::Novelty` looks, in steps; never beyond `lag`.
    pub recent: [usize; 2],
}

/// Each band's N and d in the paper's bank, in samples and not rounded.
pub(super) fn exact_spans(sample_rate: f32) -> impl Iterator<Item = [f32; 2]> {
    Bank::Paper.layouts(sample_rate).map(move |Layout { centre_hz, .. }| {
        let (window_s, ring_s) = (WINDOW_PERIODS / f64::from(centre_hz), ring_s(centre_hz.into()));
        [window_s, window_s + ring_s].map(|seconds| seconds as f32 * sample_rate)
    })
}

/// A span at another scale, of at least one sample: its whole samples and the fraction beyond.
#[inline(always)]
pub(super) fn scale_span(span: f32, scale: f32) -> (usize, f32) {
    let samples = crate::primitives::larger(span * scale, 1.0);
    let whole = samples as i32;
    (whole as usize, samples - whole as f32)
}

fn ring_s(hz: f64) -> f64 {
    DECAY_C * hz.powf(DECAY_ALPHA)
}

impl Bank {
    /// The samples in one step: from one update of the measures to the next.
    pub(super) fn step_len(self, sample_rate: f32) -> usize {
        match self {
            Self::Paper | Self::Detector => 1,
            Self::SteppedDetector => ((sample_rate / STEPS_PER_S) as usize).max(1),
        }
    }

    /// The bands that fit below the sample rate, lowest first.
    pub(super) fn layouts(self, sample_rate: f32) -> impl Iterator<Item = Layout> {
        let rate = f64::from(sample_rate);
        let min_window_s = if self == Self::Paper { 0.0 } else { 0.024 };
        let step_rate = rate / self.step_len(sample_rate) as f64;
        let steps = move |seconds: f64| (seconds * step_rate).round_ties_even() as usize;
        (0..super::BANDS)
            .map(|k| LOWEST_CENTRE_HZ * f64::from(1 << k))
            .take_while(move |hz| *hz < HIGHEST_CENTRE * rate)
            .map(move |hz| {
                let window = steps((WINDOW_PERIODS / hz).max(min_window_s)).max(TILE + 1);
                let lag = window + steps(ring_s(hz));
                Layout {
                    centre_hz: hz as f32,
                    window,
                    lag,
                    recent: RECENT_S.map(|s| steps(s).min(lag)),
                }
            })
    }
}
