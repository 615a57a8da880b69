use super::front_end::Channel;
use super::level::{Energy, Level};
use super::spectrum::{BINS, bin_hz};
use super::{HOP, RATE, Shelf};
use crate::primitives::{BlockFilter, ORDER, db_to_gain};
use fearless_simd::Simd;
use std::f32::consts::PI;

/// y = b0·x + b1·x₁ − a1·y₁: a shelf by the bilinear transform.
#[derive(Clone, Copy)]
struct Section {
    b0: f32,
    b1: f32,
    a1: f32,
}

impl Section {
    /// With these gains at 0 Hz and at the Nyquist frequency.
    fn new(corner_hz: f32, [low, high]: [f32; 2]) -> Self {
        let pole = (PI * corner_hz.clamp(20.0, 20_000.0) / RATE).tan() * (high / low).sqrt();
        let [b0, b1, a1] =
            [low * pole + high, low * pole - high, pole - 1.0].map(|c| c / (pole + 1.0));
        Self { b0, b1, a1 }
    }

    fn tick(self, state: &mut f32, x: f32) -> f32 {
        let y = self.b0 * x + *state;
        *state = self.b1 * x - self.a1 * y;
        y
    }

    /// At the frequency whose angle has this cosine.
    fn power_gain(self, cosine: f32) -> f32 {
        let power = |a: f32, b: f32| (a + b).powi(2) - 2.0 * a * b * (1.0 - cosine);
        power(self.b0, self.b1) / power(1.0, self.a1)
    }
}

/// The two shelves ahead of the transient detectors, and the level after them.
pub(super) struct Emphasis {
    shelves: Option<[Shelf; 2]>,
    filter: BlockFilter,
    states: Vec<[f32; ORDER]>,
    level: Level,
    cosines: [f32; BINS],
    /// The shelves' gain in each bin of the spectrum.
    pub gains: [f32; BINS],
}

impl Emphasis {
    pub fn new(channels: usize) -> Self {
        Self {
            shelves: None,
            filter: BlockFilter::default(),
            states: vec![[0.0; ORDER]; channels],
            level: Level::new(channels),
            cosines: std::array::from_fn(|bin| (2.0 * PI * bin_hz(bin as f32) / RATE).cos()),
            gains: [1.0; BINS],
        }
    }

    pub fn reset(&mut self) {
        self.states.fill([0.0; ORDER]);
        self.level.reset();
    }

    pub fn tune(&mut self, shelves @ [low, high]: [Shelf; 2]) {
        if self.shelves.replace(shelves) != Some(shelves) {
            let [a, b] = [
                Section::new(low.corner_hz, [db_to_gain(low.gain_db), 1.0]),
                Section::new(high.corner_hz, [1.0, db_to_gain(high.gain_db)]),
            ];
            self.filter =
                BlockFilter::new(|[first, second, ..], x| b.tick(second, a.tick(first, x)));
            self.gains =
                self.cosines.map(|cosine| (a.power_gain(cosine) * b.power_gain(cosine)).sqrt());
        }
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, channels: &[Channel]) -> Energy {
        let mut hop = [0.0; HOP];
        for (index, (channel, state)) in channels.iter().zip(&mut self.states).enumerate() {
            self.filter.process(simd, state, channel.full.last(HOP), &mut hop);
            self.level.push(simd, index, &hop);
        }
        self.level.energy()
    }
}
