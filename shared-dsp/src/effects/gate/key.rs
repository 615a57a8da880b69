use super::{GateSettings, HIGH_OFF_HZ, LOW_OFF_HZ};
use crate::primitives::{Ramp, Svf, SvfTuning, db_to_gain, flush, larger, lerp, pole};
use crate::{CHUNK, MAX_CHANNELS};

/// The two sections of a fourth-order Butterworth filter.
const BUTTERWORTH_Q: [f32; 2] = [0.541_196_1, 1.306_563];
/// A limit fades in over this much of its travel from its "off" end.
const FADE_OCTAVES: f32 = 1.0 / 3.0;
/// Flux ignores level, so it would answer whatever leaks past the limits. While they are on, this
/// share (−34 dB) of the unfiltered peak is added to the floor.
const LEAKAGE: f32 = 0.02;
const LEAKAGE_RELEASE_S: f32 = 0.05;

/// The high-pass or the low-pass.
struct Limit {
    high_pass: bool,
    off_hz: f32,
    /// How far the cutoff is from `off_hz`.
    octaves: Ramp,
    tuned_octaves: f32,
    tunings: [SvfTuning; 2],
    filters: [[Svf; 2]; MAX_CHANNELS],
}

impl Limit {
    fn new(sample_rate: f32, off_hz: f32, high_pass: bool) -> Self {
        let (tunings, filters) = Default::default();
        let octaves = Ramp::new(sample_rate);
        Self { high_pass, off_hz, octaves, tuned_octaves: 0.0, tunings, filters }
    }

    fn is_off(&self) -> bool {
        self.octaves.steady() == Some(0.0)
    }

    /// Filters one frame, and returns how far the limit is faded in.
    #[inline(always)]
    fn process(&mut self, sample_rate: f32, frame: &mut [f32; MAX_CHANNELS]) -> f32 {
        let octaves = self.octaves.advance();
        if octaves == 0.0 {
            self.filters = Default::default();
            return 0.0;
        }
        if octaves != self.tuned_octaves {
            let hz = (self.off_hz * octaves.exp2()).min(0.49 * sample_rate);
            self.tunings = BUTTERWORTH_Q.map(|q| SvfTuning::new(hz, q, sample_rate));
            self.tuned_octaves = octaves;
        }
        let amount = (octaves.abs() * (1.0 / FADE_OCTAVES)).min(1.0);
        for (x, filters) in frame.iter_mut().zip(&mut self.filters) {
            let y = filters.iter_mut().zip(&self.tunings).fold(*x, |y, (filter, tuning)| {
                if self.high_pass {
                    filter.high_pass(tuning, y)
                } else {
                    filter.low_pass(tuning, y)
                }
            });
            *x = lerp(*x, y, amount);
        }
        amount
    }
}

/// Prepares what the detector hears: the band-limited key, and the floor under it.
pub(super) struct Key {
    sample_rate: f32,
    limits: [Limit; 2],
    floor_db: Ramp,
    steady_floor: f32,
    unfiltered_peak: f32,
    peak_pole: f32,
    pub samples: [[f32; CHUNK]; MAX_CHANNELS],
    pub floor: [f32; CHUNK],
}

impl Key {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            limits: [
                Limit::new(sample_rate, LOW_OFF_HZ, true),
                Limit::new(sample_rate, HIGH_OFF_HZ, false),
            ],
            floor_db: Ramp::new(sample_rate),
            steady_floor: 1.0,
            unfiltered_peak: 0.0,
            peak_pole: pole(LEAKAGE_RELEASE_S, sample_rate) as f32,
            samples: [[0.0; CHUNK]; MAX_CHANNELS],
            floor: [0.0; CHUNK],
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        for (limit, hz) in self.limits.iter_mut().zip([settings.low_hz, settings.high_hz]) {
            limit.octaves.set((hz.clamp(LOW_OFF_HZ, HIGH_OFF_HZ) / limit.off_hz).log2());
        }
        self.floor_db.set(settings.floor_db);
        self.steady_floor = db_to_gain(settings.floor_db);
    }

    pub fn reset(&mut self) {
        for limit in &mut self.limits {
            limit.octaves.settle();
            limit.filters = Default::default();
        }
        self.floor_db.settle();
        self.unfiltered_peak = 0.0;
    }

    /// Fills the first `len` of `samples` and `floor` from `input`, starting at `start`.
    pub fn process(&mut self, input: &[&[f32]], start: usize, len: usize) {
        for (samples, input) in self.samples.iter_mut().zip(input) {
            samples[..len].copy_from_slice(&input[start..start + len]);
        }
        match self.floor_db.steady() {
            Some(_) => self.floor[..len].fill(self.steady_floor),
            None => self.floor[..len].fill_with(|| db_to_gain(self.floor_db.advance())),
        }
        if self.limits.iter().all(Limit::is_off) {
            return;
        }
        for i in 0..len {
            let mut frame = [self.samples[0][i], self.samples[input.len().min(2) - 1][i]];
            let level = larger(frame[0].abs(), frame[1].abs());
            let [low, high] = &mut self.limits;
            let amount = larger(
                low.process(self.sample_rate, &mut frame),
                high.process(self.sample_rate, &mut frame),
            );
            let peak = flush(larger(level, self.unfiltered_peak * self.peak_pole));
            self.unfiltered_peak = if amount > 0.0 { peak } else { 0.0 };
            self.floor[i] += LEAKAGE * amount * peak;
            [self.samples[0][i], self.samples[1][i]] = frame;
        }
    }
}
