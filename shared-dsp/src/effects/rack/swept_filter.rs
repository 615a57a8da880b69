//! Second-order filters whose tuning moves within a step.

use super::grid::{Glide, Sweep, Tick};
use crate::primitives::{SvfTuning, flush};
use std::f32::consts::FRAC_1_SQRT_2;

/// What lies between two stable tunings is stable.
#[derive(Default)]
pub(super) struct TuningSweep([Sweep; 4]);

impl TuningSweep {
    pub fn move_to(&mut self, hz: f32, q: f32, rate: f32, jump: bool) {
        let SvfTuning { damping, a1, a2, a3 } = SvfTuning::new(hz.min(0.48 * rate), q, rate);
        self.0
            .iter_mut()
            .zip([damping, a1, a2, a3])
            .for_each(|(sweep, to)| sweep.move_to(to, jump));
    }

    #[inline(always)]
    pub fn at(&self, i: usize) -> SvfTuning {
        let [damping, a1, a2, a3] = &self.0;
        SvfTuning { damping: damping.at(i), a1: a1.at(i), a2: a2.at(i), a3: a3.at(i) }
    }
}

/// A Butterworth state-variable filter for two channels, whose cutoff glides.
#[derive(Default)]
pub(super) struct TwoPole {
    cutoff: Glide,
    tuning: TuningSweep,
    /// Each channel's two integrators.
    states: [[f32; 2]; 2],
}

impl TwoPole {
    pub fn tune(&mut self, hz: f32, tick: &Tick) {
        self.tuning.move_to(
            self.cutoff.by_ratio(hz.max(1.0), tick),
            FRAC_1_SQRT_2,
            tick.rate,
            tick.jump,
        );
        // Here and not at each sample, where it would double the time that the feedback takes.
        self.states =
            self.states.map(|state| state.map(|x| if tick.jump { 0.0 } else { flush(x) }));
    }

    /// Each channel's low-pass and high-pass.
    #[inline(always)]
    pub fn process(&mut self, frame: [f32; 2], i: usize) -> [[f32; 2]; 2] {
        let (SvfTuning { damping, a1, a2, a3 }, mut outputs) = (self.tuning.at(i), [[0.0; 2]; 2]);
        for ((x, [band, low]), output) in frame.into_iter().zip(&mut self.states).zip(&mut outputs)
        {
            let (band_out, low_out) =
                (a1 * *band + a2 * (x - *low), *low + (a2 * *band + a3 * (x - *low)));
            (*band, *low) = (2.0 * band_out - *band, 2.0 * low_out - *low);
            *output = [low_out, x - damping * band_out - low_out];
        }
        outputs
    }
}
