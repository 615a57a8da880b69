use super::{larger, pole};

/// The gain falls to hold peaks at the first, and a soft clipper keeps what it misses under the second.
const KNEE: f32 = 0.7;
const CEILING: f32 = 0.98;
const ATTACK_S: f32 = 0.002;
const RELEASE_S: f32 = 0.3;

/// Keeps every sample under full scale with no latency, and leaves sound under −3 dBFS untouched.
pub struct Limiter {
    attack: f32,
    release: f32,
    /// How far the fading peak is above the knee, and that smoothed.
    excess: [f32; 2],
}

impl Limiter {
    pub fn new(sample_rate: f32) -> Self {
        let [attack, release] = [ATTACK_S, RELEASE_S].map(|time| pole(time, sample_rate) as f32);
        Self { attack, release, excess: [0.0; 2] }
    }

    pub fn reset(&mut self) {
        self.excess = [0.0; 2];
    }

    /// The channels share one gain.
    pub fn process(&mut self, audio: &mut [&mut [f32]]) {
        if self.excess == [0.0; 2] && audio.iter().all(|channel| super::peak(channel) <= KNEE) {
            return;
        }
        for i in 0..audio[0].len() {
            let faded = larger((self.excess[0] + KNEE) * self.release - KNEE, 0.0);
            let peak =
                audio.iter().fold(faded, |most, channel| larger(most, channel[i].abs() - KNEE));
            self.excess = [peak, super::flush(peak + (self.excess[1] - peak) * self.attack)];
            for channel in audio.iter_mut() {
                let x = channel[i] * (KNEE / (KNEE + self.excess[1]));
                let over = (x.abs() - KNEE) / (CEILING - KNEE);
                channel[i] = if over > 0.0 {
                    (KNEE + (CEILING - KNEE) * over.tanh()).copysign(x)
                } else {
                    x
                };
            }
        }
    }
}
