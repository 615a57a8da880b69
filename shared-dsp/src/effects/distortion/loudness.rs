//! Flux has one level whatever its input's. These give it the input's envelope, and its loudness.

use super::{FRAME, Frame};
use crate::MAX_CHANNELS;
use crate::primitives::vector::{fast_exp2, fast_log2};
use crate::primitives::{larger, lerp, pole, smaller};

type Sweep = crate::primitives::Sweep<FRAME>;

const FAST_S: f32 = 0.005;
const SLOW_S: f32 = 0.3;
/// The level of the sound with no envelope: −18 dBFS.
const RAW_LEVEL: f32 = 0.125;
const MOST_GAIN: f32 = 30.0;
/// A gain that suited a steady sound would make the next attack a blast. So over 5 ms, the output's
/// power stays within this many times the envelope's.
const MOST_EXCESS: f32 = 6.0;
/// That power is at least this share of any one sample's, so that a peak cannot slip through first.
const PEAK_SHARE: f32 = 0.3;
const TINY: f32 = 1e-20;

/// Mean squares by a one-pole filter, for `N` signals of each channel.
struct Powers<const N: usize> {
    shares: [f32; N],
    peak_shares: [f32; N],
    states: [[f32; N]; MAX_CHANNELS],
}

impl<const N: usize> Powers<N> {
    fn new(sample_rate: f32, times_s: [f32; N], peak_shares: [f32; N]) -> Self {
        Self {
            shares: times_s.map(|time| 1.0 - pole(time, sample_rate) as f32),
            peak_shares,
            states: [[0.0; N]; MAX_CHANNELS],
        }
    }

    /// The recursions run side by side, so that none waits on itself.
    #[inline(always)]
    fn process(&mut self, signals: [&Frame; N]) -> [Frame; N] {
        let (mut powers, mut states) = ([Frame::default(); N], self.states);
        for i in 0..FRAME {
            for (channel, states) in states.iter_mut().enumerate() {
                for (n, state) in states.iter_mut().enumerate() {
                    let x = signals[n][channel][i];
                    *state = *state * (1.0 - self.shares[n]) + x * x * self.shares[n];
                    *state = larger(*state, x * x * self.peak_shares[n]);
                    powers[n][channel][i] = *state;
                }
            }
        }
        self.states =
            states.map(|states| states.map(|power| if power < TINY { 0.0 } else { power }));
        powers
    }
}

pub(super) struct Loudness {
    input: Powers<1>,
    /// The input's and the output's slowly, and the output's quickly.
    matching: Powers<3>,
    envelope: Frame,
}

impl Loudness {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            input: Powers::new(sample_rate, [FAST_S], [0.0]),
            matching: Powers::new(sample_rate, [SLOW_S, SLOW_S, FAST_S], [0.0, 0.0, PEAK_SHARE]),
            envelope: Frame::default(),
        }
    }

    /// The amplitude that the flux is given, and how much of that is a gain on the input's own.
    /// `amount` goes from `RAW_LEVEL` to the input's; below the `floor`, it is always the input's.
    #[inline(always)]
    pub fn envelope(&mut self, input: &Frame, amount: Sweep, floor_db: Sweep) -> [Frame; 2] {
        let ([powers], mut boosts) = (self.input.process([input]), [[1.0; FRAME]; MAX_CHANNELS]);
        for ((levels, boosts), powers) in self.envelope.iter_mut().zip(&mut boosts).zip(powers) {
            *levels = powers.map(f32::sqrt);
            if amount.steady() == Some(1.0) {
                continue;
            }
            for i in 0..FRAME {
                let above = (powers[i] * fast_exp2(floor_db.at(i) * -0.332_192_8)).powi(3);
                let raw = lerp(1.0, RAW_LEVEL / (levels[i] + 1e-10), 1.0 - 1.0 / (1.0 + above));
                boosts[i] = fast_exp2(fast_log2(raw) * (1.0 - amount.at(i)));
                levels[i] *= boosts[i];
            }
        }
        [self.envelope, boosts]
    }

    /// Gives `wet` the loudness of `input`, by a `share` from 0 to 1.
    #[inline(always)]
    pub fn match_to(&mut self, input: &Frame, wet: &mut Frame, share: Sweep) {
        let [wanted, slow, fast] = self.matching.process([input, wet, wet]);
        for (channel, wet) in wet.iter_mut().enumerate() {
            for (i, wet) in wet.iter_mut().enumerate() {
                let matched = wanted[channel][i] / (slow[channel][i] + TINY);
                let most =
                    MOST_EXCESS * self.envelope[channel][i].powi(2) / (fast[channel][i] + TINY);
                let gain = smaller(smaller(matched, most), MOST_GAIN * MOST_GAIN).sqrt();
                *wet *= lerp(1.0, gain, share.at(i));
            }
        }
    }
}
