//! Sixteen delay lines that feed each other through a lossless matrix. Each loses as much as its length
//! calls for (Jot and Chaigne), so all modes decay alike.

use super::super::grid::{Glide, STEP, Stereo, Sweep, Tick};
use super::super::level::damping_pole;
use super::super::line::cubic;
use super::ring::{LINES, Ring, Rows, mix, scattered};
use super::{DAMPED_HZ, ReverbSettings};
use crate::primitives::phase::turn;
use crate::primitives::vector::fast_exp2;
use crate::primitives::{flush, larger, smaller};
use fearless_simd::{f32x8, prelude::*};
use std::array::from_fn;
use std::f32::consts::{LOG2_10, PI};

const LENGTHS_S: [f32; 2] = [0.023, 0.097];
const MEAN_LENGTH_S: f32 = 0.051;
const SHUFFLE: usize = 7;
/// The frequency whose decay time is exact.
const MIDDLE_HZ: f32 = 700.0;
/// Damping takes at most this many halvings of the power from one pass.
const MOST_LOSS: f32 = 4.0;
/// Only these lines wander, since reading between samples dulls the highs.
const WANDERING: usize = 8;
const WANDER_S: f32 = 0.0012;
const WANDER_HZ: [f32; 2] = [0.3, 1.1];
const WANDER_GLIDE_S: f32 = 0.1;
/// At 0.5, a steady sound would come out as loud at any decay time, and a long tail start very faint.
const EVENNESS: f32 = 0.35;
const LEVEL: f32 = 0.7;

pub(super) struct Network {
    rings: [Ring; LINES],
    lags: [usize; LINES],
    lengths_s: [f32; LINES],
    /// 1 − cos ω, at the middle and at the damped frequency.
    versines: [f32; 2],
    glides: [Glide; 3],
    /// In cycles, and in cycles a step.
    phases: [f32; WANDERING],
    speeds: [f32; WANDERING],
    /// In samples.
    offsets: [Sweep; WANDERING],
    /// At the start and at the end of this step.
    gains: [[f32; LINES]; 2],
    poles: [f32; LINES],
    damped: [f32; LINES],
    input_gain: Sweep,
}

impl Network {
    pub fn new(sample_rate: f32) -> Self {
        let margin = (WANDER_S * sample_rate) as usize + 4;
        let length_s =
            |line| LENGTHS_S[0] * (LENGTHS_S[1] / LENGTHS_S[0]).powf(scattered(line, SHUFFLE));
        let lags: [usize; LINES] =
            from_fn(|line| ((length_s(line) * sample_rate) as usize | 1).max(STEP + margin));
        let wander_hz = |line| WANDER_HZ[0] + (WANDER_HZ[1] - WANDER_HZ[0]) * scattered(line, 3);
        let (glides, phases, offsets, gains, poles, damped, input_gain) = Default::default();
        Self {
            rings: lags.map(|lag| Ring::new(lag + margin)),
            lags,
            lengths_s: lags.map(|lag| lag as f32 / sample_rate),
            versines: [MIDDLE_HZ, DAMPED_HZ]
                .map(|hz| 2.0 * (PI * (hz / sample_rate).min(0.5)).sin().powi(2)),
            speeds: from_fn(|line| wander_hz(line) * STEP as f32 / sample_rate),
            glides,
            phases,
            offsets,
            gains,
            poles,
            damped,
            input_gain,
        }
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(Ring::clear);
        (self.phases, self.damped) = (from_fn(|line| scattered(line, 13)), [0.0; LINES]);
    }

    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, simd: S, settings: &ReverbSettings, tick: &Tick) {
        let [middle, high, depth] = &mut self.glides;
        // Halvings of the power in a second.
        let [middle, high] = [(middle, settings.decay_s), (high, settings.high_decay_s())]
            .map(|(glide, time_s)| 6.0 * LOG2_10 / glide.by_ratio(time_s.max(0.01), tick));
        self.gains[0] = self.gains[1];
        for line in 0..LINES {
            let extra = smaller(larger(high - middle, 0.0) * self.lengths_s[line], MOST_LOSS);
            let q = (fast_exp2(extra) - 1.0) / (2.0 * self.versines[1]);
            self.poles[line] = damping_pole(q);
            let gain = fast_exp2(-0.5 * middle * self.lengths_s[line]);
            let restored = smaller(gain * (1.0 + 2.0 * q * self.versines[0]).sqrt(), gain.sqrt());
            self.gains[1][line] = restored / (LINES as f32).sqrt();
        }
        if tick.jump {
            self.gains[0] = self.gains[1];
        }
        self.input_gain
            .move_to(LEVEL * (1.0 - fast_exp2(-middle * MEAN_LENGTH_S)).powf(EVENNESS), tick.jump);

        let wanted = settings.modulation.min(1.0).powi(2);
        let depth =
            depth.sweep_by(wanted, tick.share(WANDER_GLIDE_S), tick.jump).to * WANDER_S * tick.rate;
        let phases = f32x8::load_array(simd, self.phases) + f32x8::load_array(simd, self.speeds);
        self.phases = (phases - phases.floor()).to_array();
        let sines = turn(simd, phases)[1].to_array();
        self.offsets
            .iter_mut()
            .zip(sines)
            .for_each(|(offset, sine)| offset.move_to(depth * sine, tick.jump));
    }

    #[inline(always)]
    pub fn process(&mut self, input: &Rows) -> Stereo {
        let mut rows = [[0.0; STEP]; LINES];
        for (line, (row, ring)) in rows.iter_mut().zip(&self.rings).enumerate() {
            let Some(&offset) = self.offsets.get(line) else {
                *row = ring.read(self.lags[line]);
                continue;
            };
            // It moves by a small part of a sample in a step, so the same four neighbours serve throughout.
            let whole = offset.from.midpoint(offset.to).floor();
            let x: [f32; STEP + 3] =
                ring.read(self.lags[line].wrapping_add_signed(whole as isize + 2));
            for (i, y) in row.iter_mut().enumerate() {
                let [a, b, c, d] = cubic(offset.at(i) - whole);
                *y = (a * x[i + 3] + b * x[i + 2]) + (c * x[i + 1] + d * x[i]);
            }
        }
        // Eight filters at a time keep their states in registers, and do not wait on each other.
        for ((rows, damped), poles) in rows
            .as_chunks_mut::<8>()
            .0
            .iter_mut()
            .zip(self.damped.as_chunks_mut::<8>().0)
            .zip(self.poles.as_chunks::<8>().0)
        {
            let mut state = *damped;
            for i in 0..STEP {
                for ((row, y), pole) in rows.iter_mut().zip(&mut state).zip(poles) {
                    *y = row[i] + (*y - row[i]) * pole;
                    row[i] = *y;
                }
            }
            *damped = state.map(flush);
        }
        for (line, row) in rows.iter_mut().enumerate() {
            let gain = Sweep { from: self.gains[0][line], to: self.gains[1][line] };
            row.iter_mut().enumerate().for_each(|(i, x)| *x *= gain.at(i));
        }
        mix(&mut rows);
        let input_gain = self.input_gain;
        for ((row, input), ring) in rows.iter_mut().zip(input).zip(&mut self.rings) {
            row.iter_mut()
                .zip(input)
                .enumerate()
                .for_each(|(i, (y, x))| *y = flush(*y + x * input_gain.at(i)));
            ring.write(row);
        }
        // Two rows of the matrix, which have nothing in common.
        [rows[5], rows[10]]
    }
}
