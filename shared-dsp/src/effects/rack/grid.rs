//! Modules take their settings once a step, and move to them in straight lines within it.

/// In samples.
pub(super) const STEP: usize = 32;
pub(super) type Row = [f32; STEP];
pub(super) type Stereo = [Row; 2];
pub(super) type Sweep = crate::primitives::Sweep<STEP>;

/// Each of a glide's two poles. They take 39 dB off the steps of a route.
const GLIDE_S: f32 = 0.004;
const ARRIVED: f32 = 1e-6;

/// The start of a step.
#[derive(Clone, Copy)]
pub(super) struct Tick {
    pub rate: f32,
    pub mono: bool,
    /// Forget all audio, and take the settings without a glide.
    pub jump: bool,
    pub bpm: f64,
    /// The song position, while it plays.
    pub beats: Option<f64>,
    /// How far the module will be faded in at the end of this step, from 0 to 1.
    pub presence: f32,
    pub step_s: f32,
    glide_share: f32,
}

impl Tick {
    pub fn new(rate: f32, mono: bool) -> Self {
        let step_s = STEP as f32 / rate;
        let glide_share = -(-step_s / GLIDE_S).exp_m1();
        Self { rate, mono, jump: true, bpm: 0.0, beats: None, presence: 0.0, step_s, glide_share }
    }

    /// How much of its way a one-pole filter with this time constant goes in a step.
    pub fn share(&self, time_s: f32) -> f32 {
        self.step_s / (time_s + self.step_s)
    }
}

/// Follows a parameter with no corner, and lands on it exactly.
#[derive(Clone, Copy, Default)]
pub(super) struct Glide([f32; 2]);

impl Glide {
    pub fn sweep(&mut self, target: f32, tick: &Tick) -> Sweep {
        self.sweep_by(target, tick.glide_share, tick.jump)
    }

    /// As `sweep`, with each pole going `share` of its way.
    pub fn sweep_by(&mut self, target: f32, share: f32, jump: bool) -> Sweep {
        let [first, from] = self.0;
        let first = first + (target - first) * share;
        let next = [first, from + (first - from) * share];
        let arrived = next == self.0 || (first - target).abs() + (from - target).abs() < ARRIVED;
        self.0 = if jump || arrived { [target; 2] } else { next };
        Sweep { from: if jump { target } else { from }, to: self.0[1] }
    }

    /// The value at the end of this step, for a quantity that moves by ratios.
    pub fn by_ratio(&mut self, target: f32, tick: &Tick) -> f32 {
        self.sweep(target.log2(), tick).to.exp2()
    }
}

/// Rounds off both ends of a fade from 0 to 1.
pub(super) fn ease(x: f32) -> f32 {
    let x = x.min(1.0);
    x * x * (3.0 - 2.0 * x)
}
