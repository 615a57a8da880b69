use super::settings::{GateSettings, MAX_HOLD_S};
use crate::CHUNK;
use crate::primitives::{NEGLIGIBLE, PeakHold, Ramp, larger, peak, pole, smaller};

/// The gain aims this far below its target, which avoids denormals and makes a release end.
const UNDERSHOOT: f64 = 1e-9;

/// Eq. 7, with the +1 outside tanh (the paper misprints it inside).
///
/// The tanh is Lambert's continued fraction, which is within 1e-4 and crosses ±1 just below ±5. So
/// the gate shuts and opens completely.
#[inline(always)]
pub(super) fn sigmoid(flux: f32, threshold: f32, sharpness: f32) -> f32 {
    let x = smaller(larger((flux - threshold) * sharpness, -5.0), 5.0);
    let square = x * x;
    let odd = x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)));
    let even = 135_135.0 + square * (62_370.0 + square * (3150.0 + square * 28.0));
    smaller(larger(0.5 + 0.5 * odd / even, 0.0), 1.0)
}

/// Turns flux into how far the gate is open, from 0 to 1 (section 7, with hold and release added).
/// Its three steps run in order, on the same buffer.
pub(super) struct Envelope {
    sample_rate: f32,
    smoothing: f32,
    /// How far above the flux its lagging copy may stay, as a ratio.
    slack: f32,
    threshold: f32,
    sharpness: f32,
    attack: f64,
    release: f64,
    hold: PeakHold,
    smoothed: f32,
    /// Follows rises at once and falls only past the slack: hysteresis without a step.
    lagging: f32,
    /// The step that new settings would have made in the sigmoid, fading away.
    glide: Ramp,
    /// `f64`, since a release of seconds moves it by less than an `f32` resolves.
    level: f64,
    /// The largest smoothed flux since this was last cleared.
    pub flux_peak: f32,
}

impl Envelope {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            smoothing: 0.0,
            slack: 1.0,
            threshold: 0.0,
            sharpness: 0.0,
            attack: 0.0,
            release: 0.0,
            hold: PeakHold::new(sample_rate, MAX_HOLD_S),
            smoothed: 0.0,
            lagging: 0.0,
            glide: Ramp::new(sample_rate),
            level: 0.0,
            flux_peak: 0.0,
        }
    }

    pub fn set(&mut self, settings: &GateSettings) {
        let before = sigmoid(self.lagging, self.threshold, self.sharpness);
        (self.threshold, self.sharpness) = (settings.threshold, settings.sharpness);
        self.slack = 1.0 / (1.0 - settings.hysteresis.clamp(0.0, 0.99));
        self.lagging = smaller(self.lagging, self.smoothed * self.slack);
        self.glide.displace(before - sigmoid(self.lagging, self.threshold, self.sharpness));
        self.smoothing = pole(settings.smoothing_s, self.sample_rate) as f32;
        self.attack = pole(settings.attack_s, self.sample_rate);
        self.release = pole(settings.release_s, self.sample_rate);
        self.hold.set_hold(settings.hold_s);
    }

    pub fn reset(&mut self) {
        (self.smoothed, self.lagging, self.level) = (0.0, 0.0, 0.0);
        self.glide.settle();
        self.flux_peak = 0.0;
        self.hold.reset();
    }

    /// Step one: the paper's one-pole filter.
    #[inline(always)]
    pub fn smooth(&mut self, flux: &mut [f32]) {
        let (feedback, mut smoothed) = (self.smoothing, self.smoothed);
        for x in flux.iter_mut() {
            // The offset keeps the decay out of the denormals, at no cost in the feedback path.
            smoothed = smoothed * feedback + (*x * (1.0 - feedback) + NEGLIGIBLE);
            *x = smoothed;
        }
        self.smoothed = smoothed;
        self.flux_peak = larger(self.flux_peak, peak(flux));
    }

    /// Step two: hysteresis, the sigmoid and hold.
    #[inline(always)]
    pub fn decide(&mut self, flux: &mut [f32]) {
        if self.slack > 1.0 {
            for x in flux.iter_mut() {
                self.lagging = smaller(larger(self.lagging, *x), *x * self.slack);
                *x = self.lagging;
            }
        }
        self.lagging = flux.last().copied().unwrap_or(self.lagging);
        for x in flux.iter_mut() {
            *x = sigmoid(*x, self.threshold, self.sharpness);
        }
        if self.glide.steady().is_none() {
            let mut glide = [0.0; CHUNK];
            self.glide.fill(&mut glide[..flux.len()]);
            flux.iter_mut()
                .zip(&glide)
                .for_each(|(x, step)| *x = smaller(larger(*x + step, 0.0), 1.0));
        }
        self.hold.process(flux);
    }

    /// Step three: attack and release.
    #[inline(always)]
    pub fn follow(&mut self, decision: &mut [f32]) {
        let (poles, mut level) = ([self.release, self.attack], self.level);
        let aim = |x: f32| f64::from(x) - UNDERSHOOT;
        // The direction rarely changes, and a loop for each run keeps the choice out of the feedback.
        let mut samples = decision.iter_mut().peekable();
        while let Some(first) = samples.peek() {
            let rising = aim(**first) > level;
            let pole = poles[usize::from(rising)];
            while let Some(x) = samples.next_if(|x| (aim(**x) > level) == rising) {
                level = level * pole + aim(*x) * (1.0 - pole);
                *x = larger(level as f32, 0.0);
            }
        }
        self.level = level;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sigmoid_is_eq_7_and_reaches_both_ends() {
        for step in 0..=1000 {
            let flux = step as f32 / 1000.0;
            let exact = (((flux - 0.3) * 40.0).tanh() + 1.0) / 2.0;
            assert!((sigmoid(flux, 0.3, 40.0) - exact).abs() < 1e-4);
        }
        assert_eq!([0.0, 1.0].map(|flux| sigmoid(flux, 0.3, 40.0)), [0.0, 1.0]);
    }

    #[test]
    fn hysteresis_lowers_the_closing_point_only() {
        let mut envelope = Envelope::new(1000.0);
        envelope.set(&GateSettings { hysteresis: 0.5, hold_s: 0.0, ..GateSettings::default() });
        envelope.reset();
        let flux: Vec<f32> = (0..1000).chain((0..1000).rev()).map(|i| i as f32 / 1e3).collect();
        let mut open = flux.clone();
        envelope.decide(&mut open);
        let opens_at = flux[open.iter().position(|&g| g > 0.5).unwrap()];
        let closes_at = flux[open.iter().rposition(|&g| g > 0.5).unwrap()];
        assert!((opens_at - 0.3).abs() < 0.002 && (closes_at - 0.15).abs() < 0.002);
    }
}
