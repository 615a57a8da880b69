use crate::primitives::{SlidingSum, Svf, SvfTuning, to_samples};

/// The band of beat rates that sounds rough (section 4).
const BEAT_HZ: f32 = 25.0;
const BEAT_Q: f32 = 2.0;
/// Five beats.
const WINDOW_S: f32 = 0.2;

/// Sensory dissonance (section 4): the RMS of first-order flux, band-passed at the rough beat rates.
pub struct Dissonance {
    tuning: SvfTuning,
    filter: Svf<1>,
    window: usize,
    energy: SlidingSum,
}

impl Dissonance {
    /// Starts from silence.
    pub fn new(sample_rate: f32) -> Self {
        let window = to_samples(WINDOW_S, sample_rate).max(1);
        let tuning = SvfTuning::new(BEAT_HZ, BEAT_Q, sample_rate);
        Self { tuning, filter: Svf::default(), window, energy: SlidingSum::new(window) }
    }

    /// Returns to silence.
    pub fn reset(&mut self) {
        self.filter = Svf::default();
        self.energy.restart(self.window);
    }

    /// Turns flux into dissonance, in place.
    pub fn process(&mut self, flux: &mut [f32]) {
        let scale = 1.0 / self.window as f32;
        flux.iter_mut().for_each(|x| *x = self.filter.band_pass(&self.tuning, [*x])[0].powi(2));
        self.energy.process(flux);
        flux.iter_mut().for_each(|x| *x = (*x * scale).sqrt());
    }
}
