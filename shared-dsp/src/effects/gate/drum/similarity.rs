//! Compares attacks by their waveforms, which says more than their fingerprints do.
//!
//! A stick always pushes the head the same way, so the first cycles of a drum look alike at any
//! strength. Another drum may have the same spectrum in this microphone, and may even set this
//! drum ringing, but its waveform differs.

use super::Attack;
use super::fingerprint::{added_power, mean};
use super::take::WAVE_RATE;
use crate::InstructionSet;
use crate::primitives::vector::dot;
use crate::primitives::{Svf, SvfTuning};
use fearless_simd::{dispatch, prelude::*};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use std::ops::Range;

// Lengths are in samples at `WAVE_RATE`.
/// This much is cut out on each side of an attack: 46 ms.
const REACH: usize = 256;
/// A comparison starts 10 ms before the attack, so that a ripple in a ring is unlike a fresh hit.
const LEAD: usize = 56;
/// Two attacks are slid against each other by up to 4 ms, since their times are that uncertain.
const MOST_LAG: usize = 22;
/// The drum's body is compared for 30 ms after the attack, and below this frequency.
const BODY_LEN: usize = LEAD + 168;
const BODY_HIGH_HZ: f32 = 1300.0;
/// Its edge is compared for 15 ms, with this share of each sample taken from the next to lift the highs.
const EDGE_LEN: usize = LEAD + 80;
const EDGE_EMPHASIS: f32 = 0.9;
/// The bins in which rings are compared: from 43 Hz to 2.1 kHz.
const RING_BINS: Range<usize> = 4..200;

/// A stretch of waveform, prepared for correlation.
struct Shape {
    /// It has `MOST_LAG` more samples at each end than are compared.
    samples: Vec<f32>,
    /// For each lag, one over the length of the compared samples as a vector.
    scales: Vec<f32>,
}

impl Shape {
    /// `around` has the attack at `REACH`.
    fn new(around: &[f32], len: usize) -> Self {
        let samples = around[REACH - LEAD - MOST_LAG..][..len + 2 * MOST_LAG].to_vec();
        let scales = samples.windows(len).map(unit_scale).collect();
        Self { samples, scales }
    }

    /// The normalised cross-correlation at the best lag, from 0 to 1.
    #[inline(always)]
    fn correlation<S: Simd>(&self, simd: S, other: &Self) -> f32 {
        let fixed = &self.samples[MOST_LAG..self.samples.len() - MOST_LAG];
        let mut best: f32 = 0.0;
        for (lag, scale) in other.scales.iter().enumerate() {
            best = best.max(dot(simd, fixed, &other.samples[lag..]) * scale);
        }
        best * self.scales[MOST_LAG]
    }
}

/// The factor that gives `values` a length of 1 as a vector, or that leaves silence silent.
fn unit_scale(values: &[f32]) -> f32 {
    let energy: f32 = values.iter().map(|x| x * x).sum();
    1.0 / (energy.sqrt() + 1e-9)
}

/// One attack's waveform, in the three forms that are compared.
pub(super) struct Sound {
    body: Shape,
    edge: Shape,
    /// The fine spectrum that the attack has added, with a mean of 0 and a length of 1.
    ring: Vec<f32>,
}

impl Sound {
    /// `waveform` is that of the attacks' take.
    pub fn of_each(attacks: &[Attack], waveform: &[f32]) -> Vec<Self> {
        let fft = FftPlanner::new().plan_fft_forward(2 * REACH);
        attacks.iter().map(|attack| Self::new(attack, waveform, &*fft)).collect()
    }

    fn new(attack: &Attack, waveform: &[f32], fft: &dyn Fft<f32>) -> Self {
        let centre = (attack.time_s * f64::from(WAVE_RATE)) as usize;
        let sample = |i: usize| waveform.get((centre + i).checked_sub(REACH)?).copied();
        let around: Vec<f32> = (0..2 * REACH).map(|i| sample(i).unwrap_or(0.0)).collect();

        let tuning = SvfTuning::new(BODY_HIGH_HZ, FRAC_1_SQRT_2, WAVE_RATE);
        let mut filter = Svf::default();
        let body: Vec<f32> = around.iter().map(|&x| filter.low_pass(&tuning, [x])[0]).collect();
        let edge: Vec<f32> =
            around.windows(2).map(|pair| pair[1] - EDGE_EMPHASIS * pair[0]).collect();
        Self {
            body: Shape::new(&body, BODY_LEN),
            edge: Shape::new(&edge, EDGE_LEN),
            ring: ring_spectrum(&around, fft),
        }
    }

    /// How alike the pitches are at which two attacks ring, from −1 to 1. Phase plays no part, so
    /// this holds where a hard hit bends the drum's pitch and the waveforms drift apart.
    pub fn ring_similarity(&self, other: &Self) -> f32 {
        self.ring.iter().zip(&other.ring).map(|(a, b)| a * b).sum()
    }
}

fn ring_spectrum(around: &[f32], fft: &dyn Fft<f32>) -> Vec<f32> {
    let (before, after) = around.split_at(REACH);
    let before = fading_powers(before.iter().rev(), fft);
    let after = fading_powers(after.iter(), fft);
    // The fourth root lets the weaker modes count.
    let mut ring: Vec<f32> =
        RING_BINS.map(|bin| added_power(after[bin], before[bin]).powf(0.25)).collect();
    let offset = mean(&ring);
    for value in &mut ring {
        *value -= offset;
    }
    let scale = unit_scale(&ring);
    ring.into_iter().map(|value| value * scale).collect()
}

/// The power spectrum of samples that lead away from an attack, under a window that fades out.
fn fading_powers<'a>(samples: impl Iterator<Item = &'a f32>, fft: &dyn Fft<f32>) -> Vec<f32> {
    let mut bins = vec![Complex32::default(); fft.len()];
    for (i, (bin, sample)) in bins.iter_mut().zip(samples).enumerate() {
        bin.re = sample * (FRAC_PI_2 * i as f32 / REACH as f32).cos();
    }
    fft.process(&mut bins);
    bins.iter().map(Complex32::norm_sqr).collect()
}

/// How alike the waveforms of each pair are, from 0 to 1.
pub(super) fn similarities(sounds: &[Sound]) -> Vec<Vec<f32>> {
    let mut table = vec![vec![1.0; sounds.len()]; sounds.len()];
    dispatch!(InstructionSet::best().0, simd => fill_table(simd, sounds, &mut table));
    table
}

#[inline(always)]
fn fill_table<S: Simd>(simd: S, sounds: &[Sound], table: &mut [Vec<f32>]) {
    for (i, a) in sounds.iter().enumerate() {
        for (j, b) in sounds[..i].iter().enumerate() {
            let body = a.body.correlation(simd, &b.body);
            let edge = a.edge.correlation(simd, &b.edge);
            table[i][j] = body.midpoint(edge);
            table[j][i] = table[i][j];
        }
    }
}

/// Sorts attacks into families, within which the waveforms are on average at least `least` alike.
///
/// The two families that are most alike on average are joined, again and again. The average keeps a
/// hit on which two drums coincide from joining their families.
pub(super) fn families(similarities: &[Vec<f32>], least: f32) -> Vec<Vec<usize>> {
    let mut table = similarities.to_vec();
    let mut families: Vec<Vec<usize>> = (0..table.len()).map(|index| vec![index]).collect();
    let mut remaining: Vec<usize> = (0..table.len()).collect();
    while let Some((kept, joined)) = most_alike(&table, &remaining, least) {
        let moved = std::mem::take(&mut families[joined]);
        let share = moved.len() as f32 / (moved.len() + families[kept].len()) as f32;
        families[kept].extend(moved);
        remaining.retain(|&index| index != joined);
        for &other in &remaining {
            table[kept][other] += share * (table[joined][other] - table[kept][other]);
            table[other][kept] = table[kept][other];
        }
    }
    families.retain(|family| !family.is_empty());
    families
}

/// The pair among `indices` with the greatest entry, if that is above `least`.
fn most_alike(table: &[Vec<f32>], indices: &[usize], least: f32) -> Option<(usize, usize)> {
    let mut best = None;
    let mut best_similarity = least;
    for (place, &i) in indices.iter().enumerate() {
        for &j in &indices[..place] {
            if table[i][j] > best_similarity {
                best_similarity = table[i][j];
                best = Some((i, j));
            }
        }
    }
    best
}
