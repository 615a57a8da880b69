use super::{Analysis, AnalysisSettings, Feature, FeatureSet};
use crate::primitives::{Ramp, flush, pole};
use std::f64::consts::TAU;

/// The sine's level and frequency follow the frames with these time constants.
const LEVEL_S: f32 = 0.01;
const GLIDE_S: f32 = 0.002;

/// Adds a sine at the tracked pitch to the audio, so that the tracker can be checked by ear. It is as
/// loud as the key, and silent where that has no pitch. Switched off, it changes and costs nothing.
pub struct PitchMonitor {
    analysis: Analysis,
    sample_rate: f32,
    poles: [f32; 2],
    gain: Ramp,
    running: bool,
    /// The amplitude, and the frequency in cycles a sample: now, and as the last frame had them.
    now: [f32; 2],
    target: [f32; 2],
    phase: f64,
}

impl PitchMonitor {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        let features = FeatureSet::of(&[Feature::PitchHz, Feature::Rms]);
        Self {
            analysis: Analysis::new(sample_rate, channels, features),
            sample_rate,
            poles: [LEVEL_S, GLIDE_S].map(|time_s| pole(time_s, sample_rate) as f32),
            gain: Ramp::new(sample_rate),
            running: false,
            now: [0.0; 2],
            target: [0.0; 2],
            phase: 0.0,
        }
    }

    pub fn reset(&mut self) {
        (self.gain, self.running) = (Ramp::new(self.sample_rate), false);
    }

    /// `gain` is the sine's level against the key's; 0 is off.
    pub fn process(
        &mut self,
        settings: &AnalysisSettings,
        gain: f32,
        key: &[&[f32]],
        audio: &mut [&mut [f32]],
    ) {
        self.running &= self.gain.steady() != Some(0.0);
        self.gain.set(gain);
        if self.gain.steady() == Some(0.0) {
            return;
        }
        if !std::mem::replace(&mut self.running, true) {
            self.analysis.reset();
            (self.now, self.target, self.phase) = ([0.0; 2], [0.0; 2], 0.0);
        }
        let Self { analysis, sample_rate, poles, gain, now, target, phase, .. } = self;
        analysis.process(settings, key, |step| {
            for i in step.samples.clone() {
                *now = [0, 1].map(|k| target[k] + flush((now[k] - target[k]) * poles[k]));
                *phase = (*phase + f64::from(now[1])).fract();
                let amplitude = now[0] * gain.advance();
                if amplitude > 0.0 {
                    let sine = amplitude * (TAU * *phase).sin() as f32;
                    audio.iter_mut().for_each(|channel| channel[i] += sine);
                }
            }
            if let Some(frame) = step.frame {
                let cycles = frame[Feature::PitchHz] / *sample_rate;
                let sounds = frame.is_voiced() && cycles < 0.5;
                let amplitude = (frame[Feature::Rms] * std::f32::consts::SQRT_2).min(1.0);
                *target = if sounds { [amplitude, cycles] } else { [0.0, target[1]] };
            }
        });
    }
}
