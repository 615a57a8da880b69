//! One oscillator for each bin, run both ways from the reference time and cross-faded over a hop.

use super::bank::{Bank, Group};
use super::bins::{BLOCK, Bins, GROUP, Spectrum, times};
use crate::primitives::phase::turn;
use fearless_simd::prelude::*;
use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

/// The error that a block may have from sharing one fade: −64 dB at its worst instant.
const SHARING_ERROR: f64 = 6e-4;

/// A block's grain at each distance before and after the reference time. It also undoes the slope of
/// the frames' window, which differs from group to group.
enum Fades {
    Shared(Vec<[f32; 2]>),
    PerBin(Vec<[Row; 2]>),
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f32; BLOCK]);

fn plain_fade(distance: usize, hop: usize) -> f64 {
    (FRAC_PI_2 * distance as f64 / hop as f64).cos().powi(2)
}

impl Fades {
    fn new(groups: &[Group], hop: usize) -> Self {
        let fades = |distance: usize| -> [[f64; BLOCK / GROUP]; 2] {
            [-1.0, 1.0].map(|way| {
                from_fn(|i| {
                    let group = groups[i.min(groups.len() - 1)];
                    plain_fade(distance, hop) * group.window(0.0)
                        / group.window(way * distance as f64)
                })
            })
        };
        let all: Vec<_> = (0..hop).map(fades).collect();
        let mean = |fades: [f64; BLOCK / GROUP]| fades.iter().sum::<f64>() / fades.len() as f64;
        // Two grains overlap, and their errors partly cancel.
        let error = |distance: usize, i: usize| {
            let (past, future) = (all[distance][0], all[hop - distance][1]);
            (past[i] - mean(past) + future[i] - mean(future)).abs()
        };
        if (1..hop).all(|distance| (0..BLOCK / GROUP).all(|i| error(distance, i) < SHARING_ERROR)) {
            Self::Shared(all.iter().map(|ways| ways.map(|way| mean(way) as f32)).collect())
        } else {
            let row = |way: [f64; BLOCK / GROUP]| Row(from_fn(|bin| way[bin / GROUP] as f32));
            Self::PerBin(all.iter().map(|ways| ways.map(row)).collect())
        }
    }
}

/// At one distance from the reference time: a vector of partial sums before it, and one after it.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Sums([[f32; 16]; 2]);

/// What the oscillators play.
pub(super) struct Voices<'a> {
    pub spectra: &'a [Spectrum],
    pub gain: &'a Bins,
    pub phase: &'a Bins,
    pub frequency: &'a Bins,
}

pub(super) struct Synthesis {
    fades: Vec<Fades>,
    /// The plain cross-fade, over the samples of a hop.
    pub fade_in: Vec<f32>,
    sums: Vec<Vec<Sums>>,
}

/// Three vectors of real oscillators, going both ways: the last two values of each.
type Oscillators<V> = [[[V; 3]; 2]; 2];

impl Synthesis {
    pub fn new(bank: &Bank, channels: usize) -> Self {
        let hop = bank.hop;
        Self {
            fades: bank
                .groups
                .chunks(BLOCK / GROUP)
                .map(|groups| Fades::new(groups, hop))
                .collect(),
            fade_in: (0..hop).rev().map(|distance| plain_fade(distance, hop) as f32).collect(),
            sums: vec![vec![Sums([[0.0; 16]; 2]); hop]; channels],
        }
    }

    pub fn reset(&mut self) {
        self.sums.iter_mut().for_each(|sums| sums.fill(Sums([[0.0; 16]; 2])));
    }

    /// Adds one grain around the reference time.
    #[inline(always)]
    pub fn play<S: Simd>(&mut self, simd: S, voices: &Voices<'_>) {
        let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
        for (block, fades) in self.fades.iter().enumerate() {
            for part in (0..BLOCK).step_by(3 * lanes) {
                let start = block * BLOCK + part;
                let gains = three(simd, voices.gain, start);
                if (gains[0] + gains[1] + gains[2]).simd_eq(zero).all_true() {
                    continue;
                }
                let (phases, frequencies) =
                    (three(simd, voices.phase, start), three(simd, voices.frequency, start));
                let (mut rotators, mut steps, mut feedback) =
                    ([[zero; 2]; 3], [[zero; 2]; 3], [zero; 3]);
                for i in 0..3 {
                    let [cos, sin] = turn(simd, phases[i]);
                    rotators[i] = [cos * gains[i], sin * gains[i]];
                    steps[i] = turn(simd, frequencies[i]);
                    feedback[i] = steps[i][0] + steps[i][0];
                }
                for ([re, im], sums) in voices.spectra.iter().zip(&mut self.sums) {
                    let (re, im) = (three(simd, re, start), three(simd, im, start));
                    let mut state = [[[zero; 3]; 2]; 2];
                    for i in 0..3 {
                        let [re, im] = times([re[i], im[i]], rotators[i]);
                        let (even, odd) = (re * steps[i][0], im * steps[i][1]);
                        (state[0][0][i], state[1][0][i]) = (re, re);
                        (state[0][1][i], state[1][1][i]) = (even + odd, even - odd);
                    }
                    match fades {
                        Fades::Shared(fades) => run(
                            simd,
                            state,
                            feedback,
                            sums,
                            fades,
                            #[inline(always)]
                            |fade, way, y, sum| {
                                (y[0] + y[1] + y[2]).mul_add(S::f32s::splat(simd, fade[way]), sum)
                            },
                        ),
                        Fades::PerBin(fades) => run(
                            simd,
                            state,
                            feedback,
                            sums,
                            fades,
                            #[inline(always)]
                            |fade, way, y, mut sum| {
                                for (y, fade) in y
                                    .iter()
                                    .zip(fade[way].0[part..][..3 * lanes].chunks_exact(lanes))
                                {
                                    sum = y.mul_add(S::f32s::from_slice(simd, fade), sum);
                                }
                                sum
                            },
                        ),
                    }
                }
            }
        }
    }

    /// Adds the hop that ends at the reference time to `output`, and moves on to the next.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S, output: &mut [Vec<f32>]) {
        let lanes = S::f32s::LEN;
        for (sums, output) in self.sums.iter_mut().zip(output) {
            let hop = sums.len();
            for (distance, sample) in output.iter_mut().rev().enumerate() {
                *sample += S::f32s::from_slice(simd, &sums[distance].0[0][..lanes]).reduce_sum();
                let later =
                    std::mem::take(&mut sums[(hop - distance) * usize::from(distance > 0)].0[1]);
                sums[distance].0[0] = if distance == 0 { [0.0; 16] } else { later };
            }
        }
    }
}

#[inline(always)]
fn three<S: Simd>(simd: S, bins: &Bins, start: usize) -> [S::f32s; 3] {
    let lanes = S::f32s::LEN;
    let values = &bins.first(start + 3 * lanes)[start..];
    [
        S::f32s::from_slice(simd, &values[..lanes]),
        S::f32s::from_slice(simd, &values[lanes..2 * lanes]),
        S::f32s::from_slice(simd, &values[2 * lanes..]),
    ]
}

/// y[t + 1] = feedback · y[t] − y[t − 1]. `add` fades three vectors into a sum.
#[inline(always)]
fn run<S: Simd, Fade>(
    simd: S,
    mut state: Oscillators<S::f32s>,
    feedback: [S::f32s; 3],
    sums: &mut [Sums],
    fades: &[Fade],
    add: impl Fn(&Fade, usize, [S::f32s; 3], S::f32s) -> S::f32s,
) {
    // Two steps at a time, so that the two values take turns in their registers.
    for (sums, fades) in sums.as_chunks_mut::<2>().0.iter_mut().zip(fades.as_chunks::<2>().0) {
        for now in 0..2 {
            for (way, state) in state.iter_mut().enumerate() {
                let sum = &mut sums[now].0[way][..S::f32s::LEN];
                add(&fades[now], way, state[now], S::f32s::from_slice(simd, sum)).store_slice(sum);
                for (i, feedback) in feedback.iter().enumerate() {
                    state[now][i] = feedback.mul_sub(state[1 - now][i], state[now][i]);
                }
            }
        }
    }
}
