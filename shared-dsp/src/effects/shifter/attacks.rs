//! Keeps an attack from sounding before its time, and restarts its bins' rotators on it.

use super::bank::Bank;
use super::bins::Bins;
use super::onsets::Onsets;
use fearless_simd::{f32x16, prelude::*};

/// The growth in a bin's power that is held back, and the growth that restarts its rotator.
const HOLD_JUMP: f32 = 3.0;
const RESTART_JUMP: f32 = 2.0;

pub(super) struct Attacks {
    onsets: Onsets,
    /// Each bin's power before the next onset entered its frame.
    before: Bins,
    pub hold: Bins,
    /// 1 in each bin that an attack has just reached, and otherwise 0.
    pub restart: Bins,
    /// How far that attack lies after the reference time.
    pub lead: f32,
}

impl Attacks {
    pub fn new(bank: &Bank) -> Self {
        let onsets = Onsets::new(bank.sample_rate, bank.hop, bank.delay);
        Self { onsets, before: Bins::ZERO, hold: Bins::ZERO, restart: Bins::ZERO, lead: 0.0 }
    }

    pub fn reset(&mut self) {
        self.onsets.reset();
        self.before = Bins::ZERO;
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, bank: &Bank, input: &[Vec<f32>], power: &Bins) {
        self.onsets.listen(simd, input);
        let lead =
            self.onsets.first_age().map_or(f32::INFINITY, |age| bank.delay as f32 - age as f32);
        let arrived = lead <= bank.hop as f32 / 2.0;
        if arrived {
            self.lead = lead;
            self.onsets.pop();
        }
        let (zero, one) = (f32x16::splat(simd, 0.0), f32x16::splat(simd, 1.0));
        if !arrived {
            for k in bank.vectors() {
                let inside = bank.ahead.at(simd, k).simd_ge(lead);
                self.before.set(k, inside.select(self.before.at(simd, k), power.at(simd, k)));
            }
        }
        for k in bank.vectors() {
            let (mut hold, mut restart) = (one, zero);
            if lead.is_finite() {
                let beside = self.before.near(simd, k, -1).max(self.before.near(simd, k, 1));
                let (now, before) = (power.at(simd, k), self.before.at(simd, k).max(beside));
                if arrived {
                    restart = now.simd_gt(before * RESTART_JUMP).select(one, zero);
                } else {
                    hold = now.simd_gt(before * HOLD_JUMP).select((before / now).sqrt(), one);
                }
            }
            self.hold.set(k, hold);
            self.restart.set(k, restart);
        }
        if arrived {
            self.before.first_mut(bank.count()).copy_from_slice(power.first(bank.count()));
        }
    }
}
