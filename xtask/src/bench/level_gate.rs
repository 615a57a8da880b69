use super::timing::{Case, RATE};

/// The yardstick: a textbook downward expander, as in most DAWs. Each channel has an RMS detector,
/// an attack and release follower, and a power law below the threshold.
pub struct LevelGate {
    threshold: f32,
    ratio: f32,
    detector_pole: f32,
    attack_pole: f32,
    release_pole: f32,
    /// Each channel's mean square and envelope.
    states: [(f32, f32); 2],
}

impl LevelGate {
    pub fn case<'a>() -> Case<'a> {
        Self::case_in(512)
    }

    pub fn case_in<'a>(block_len: usize) -> Case<'a> {
        let mut gate = Self::new(RATE);
        Case::new("Level gate", block_len, move |audio, block| {
            gate.process(audio, block);
            Ok(())
        })
    }

    /// At −30 dB and 10:1, with the Gate's default attack and release.
    pub fn new(sample_rate: f32) -> Self {
        let pole = |seconds: f32| (-1.0 / (seconds * sample_rate)).exp();
        Self {
            threshold: 0.0316,
            // Hidden from the optimiser, as a user's setting would be.
            ratio: std::hint::black_box(10.0),
            detector_pole: pole(0.008),
            attack_pole: pole(0.0005),
            release_pole: pole(0.02),
            states: [(0.0, 0.0); 2],
        }
    }

    pub fn process(&mut self, audio: &mut [Vec<f32>], block: std::ops::Range<usize>) {
        for (channel, (square, envelope)) in audio.iter_mut().zip(&mut self.states) {
            for x in &mut channel[block.clone()] {
                let power = *x * *x + 1e-9;
                *square = power.max(power + self.detector_pole * (*square - power));
                let level = square.sqrt();
                let pole = if level > *envelope { self.attack_pole } else { self.release_pole };
                *envelope = level + pole * (*envelope - level);
                if *envelope < self.threshold {
                    *x *= (*envelope / self.threshold).powf(self.ratio - 1.0);
                }
            }
        }
    }
}
