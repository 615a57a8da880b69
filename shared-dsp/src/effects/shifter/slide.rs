//! The sliding DFT of the whole bank, a hop at a time.

use super::bank::{Bank, Group, WINDOW, turn};
use super::bins::{GROUP, Spectrum, pair, set_pair, times};
use super::history::History;
use crate::primitives::vector::Line;
use fearless_simd::{f32x16, prelude::*, u64x8};
use std::array::from_fn;

/// The window reaches this many bins beyond a group on each side, which makes sixteen lanes.
const GUARD: f64 = 2.0;
/// Rounding errors add up in a sliding sum, so the groups take turns to be summed afresh, this many
/// hops of their frame in each hop. No error then outlives about two seconds.
const REFRESH_HOPS: usize = 2;
/// A run of samples is given with this many before and after it, so that any vector can be loaded.
const LEAD: usize = 16;

type Pair = [Line; 2];

#[inline(always)]
fn load<S: Simd>(simd: S, [a, b]: &Pair) -> [f32x16<S>; 2] {
    [f32x16::load_array_ref(simd, &a.0), f32x16::load_array_ref(simd, &b.0)]
}

/// Keeps S = Σ x[now − m]·e^(2πi·f·m) over the frame, for each of one group's lanes.
///
/// Each half of a hop is folded about its middle. The sums of the two sides then meet only cosines,
/// and their differences only sines, which halves the work.
struct Kernel {
    /// For each distance from the middle: the lanes' cosines and sines, interleaved.
    waves: Vec<Pair>,
    /// The turns over a whole hop, and from the middle of each half to the end of the hop.
    turns: [Pair; 3],
}

impl Kernel {
    fn new(group: &Group, hop: usize) -> Self {
        let lanes = |samples: f64| -> [_; 16] {
            from_fn(|lane| turn(group.frequency(lane as f64 - GUARD) * samples))
        };
        let wave = |distance: usize| {
            let turns = lanes(distance as f64 + 0.5).map(|z| [z.re as f32, z.im as f32]);
            [0, 16].map(|start| Line(from_fn(|i| turns.as_flattened()[start + i])))
        };
        let (half, middle) = (hop as f64 / 2.0, hop as f64 / 4.0 - 0.5);
        let turns = [2.0 * half, middle + half, middle].map(lanes);
        Self {
            waves: (0..hop / 4).map(wave).collect(),
            turns: turns.map(|z| [Line(z.map(|z| z.re as f32)), Line(z.map(|z| z.im as f32))]),
        }
    }

    /// Takes in a hop that `fold` has prepared.
    #[inline(always)]
    fn slide<S: Simd>(&self, simd: S, sums: &mut Pair, folded: &Folded) {
        let mut halves = [[f32x16::splat(simd, 0.0); 2]; 2];
        for ((wave, &older), &newer) in self.waves.iter().zip(&folded[0]).zip(&folded[1]) {
            let [low, high] = load(simd, wave);
            for (half, sides) in halves.iter_mut().zip([older, newer]) {
                let sides: f32x16<S> = u64x8::splat(simd, sides).bitcast();
                *half = [low.mul_add(sides, half[0]), high.mul_add(sides, half[1])];
            }
        }
        let mut new = [f32x16::splat(simd, 0.0); 2];
        for ([low, high], turn) in halves.into_iter().zip(&self.turns[1..]) {
            let [re, im] = times(low.deinterleave(high).into(), load(simd, turn));
            new = [new[0] + re, new[1] + im];
        }
        let [re, im] = times(load(simd, sums), load(simd, &self.turns[0]));
        *sums = [Line((re + new[0]).to_array()), Line((im + new[1]).to_array())];
    }
}

/// For each half of a hop and each distance from its middle: the sum and the difference of the two
/// sides, as the bits of two floats. One broadcast then serves both.
type Folded = [Vec<u64>; 2];

/// Folds the difference between the hop that enters a frame and the one that leaves it.
#[inline(always)]
fn fold<S: Simd>(simd: S, hop: usize, entering: &[f32], leaving: &[f32], folded: &mut Folded) {
    let (entering, leaving) = (&entering[..hop + 2 * LEAD], &leaving[..hop + 2 * LEAD]);
    for (folded, middle) in folded.iter_mut().zip([LEAD + hop / 4, LEAD + 3 * hop / 4]) {
        for (i, out) in folded.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let (before, after) = (middle - 16 * i - 16, middle + 16 * i);
            let older = f32x16::from_slice(simd, &entering[before..][..16])
                - f32x16::from_slice(simd, &leaving[before..][..16]);
            let newer = f32x16::from_slice(simd, &entering[after..][..16])
                - f32x16::from_slice(simd, &leaving[after..][..16]);
            let older = older.reverse();
            let (low, high) = (older + newer).interleave(older - newer);
            low.bitcast::<u64x8<S>>().store_slice(&mut out[..8]);
            high.bitcast::<u64x8<S>>().store_slice(&mut out[8..]);
        }
    }
}

struct Channel {
    history: History,
    sums: Vec<Pair>,
    /// Those of the group that is being summed afresh.
    fresh: Pair,
}

pub(super) struct Slide {
    kernels: Vec<Kernel>,
    channels: Vec<Channel>,
    /// The group that is being summed afresh, and the hops of its frame that have been.
    refreshing: (usize, usize),
    folded: Folded,
    silence: Vec<f32>,
    /// The oldest hop of a frame, with silence for what lies before the frame.
    partial: Vec<f32>,
}

impl Slide {
    pub fn new(bank: &Bank, channels: usize) -> Self {
        let reach = bank.groups.iter().map(|group| bank.delay - group.ahead + group.frame).max();
        let channel = |_| Channel {
            history: History::new(reach.unwrap_or(0) + bank.hop + LEAD, bank.hop),
            sums: vec![Pair::default(); bank.groups.len()],
            fresh: Pair::default(),
        };
        Self {
            kernels: bank.groups.iter().map(|group| Kernel::new(group, bank.hop)).collect(),
            channels: (0..channels).map(channel).collect(),
            refreshing: (0, 0),
            folded: from_fn(|_| vec![0; (bank.hop / 4).next_multiple_of(16)]),
            silence: vec![0.0; bank.hop + 2 * LEAD],
            partial: vec![0.0; bank.hop + 2 * LEAD],
        }
    }

    pub fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.history.reset();
            channel.sums.fill(Pair::default());
            channel.fresh = Pair::default();
        }
        self.refreshing = (0, 0);
    }

    pub fn history(&self, channel: usize) -> &History {
        &self.channels[channel].history
    }

    /// Takes a hop of each channel, and writes each one's bins: its bands at the reference time.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        bank: &Bank,
        input: &[Vec<f32>],
        out: &mut [Spectrum],
    ) {
        self.channels.iter_mut().zip(input).for_each(|(channel, hop)| channel.history.push(hop));
        for (index, (group, kernel)) in bank.groups.iter().zip(&self.kernels).enumerate() {
            let newest = bank.delay - group.ahead + bank.hop + LEAD;
            for Channel { history, sums, .. } in &mut self.channels {
                let (entering, leaving) =
                    (history.last(newest), history.last(newest + group.frame));
                fold(simd, bank.hop, entering, leaving, &mut self.folded);
                kernel.slide(simd, &mut sums[index], &self.folded);
            }
        }
        self.refresh(simd, bank);
        for (channel, out) in out.iter_mut().enumerate() {
            self.window(simd, bank, channel, out);
        }
    }

    #[inline(always)]
    fn refresh<S: Simd>(&mut self, simd: S, bank: &Bank) {
        let ((index, done), hop) = (self.refreshing, bank.hop);
        let group = &bank.groups[index];
        let total = group.frame.div_ceil(hop);
        // It sums the frame as that will be when it has finished, this many hops from now.
        let wait = (total - done - 1) / REFRESH_HOPS;
        for Channel { history, sums, fresh } in &mut self.channels {
            for step in done..total.min(done + REFRESH_HOPS) {
                let mut entering =
                    history.last(bank.delay - group.ahead + (total - step - wait) * hop + LEAD);
                if step == 0 {
                    self.partial.copy_from_slice(&entering[..hop + 2 * LEAD]);
                    self.partial[..LEAD + total * hop - group.frame].fill(0.0);
                    entering = &self.partial;
                }
                fold(simd, hop, entering, &self.silence, &mut self.folded);
                self.kernels[index].slide(simd, fresh, &self.folded);
            }
            if wait == 0 {
                sums[index] = std::mem::take(fresh);
            }
        }
        self.refreshing = if wait == 0 {
            ((index + 1) % bank.groups.len(), 0)
        } else {
            (index, done + REFRESH_HOPS)
        };
    }

    #[inline(always)]
    fn window<S: Simd>(&self, simd: S, bank: &Bank, channel: usize, out: &mut Spectrum) {
        for (index, sums) in self.channels[channel].sums.iter().enumerate() {
            let mut windowed = load(simd, sums);
            for x in &mut windowed {
                let outer = *x + x.rotate_elements_left::<4>();
                let inner = x.rotate_elements_left::<1>() + x.rotate_elements_left::<3>();
                let middle = x.rotate_elements_left::<2>() * WINDOW[2] as f32;
                *x = outer.mul_add(WINDOW[0] as f32, inner.mul_add(WINDOW[1] as f32, middle));
            }
            // The next group overwrites the last four lanes, and past the last one the gain is 0.
            set_pair(out, GROUP * index, times(windowed, pair(simd, &bank.gain, GROUP * index, 0)));
        }
    }
}
