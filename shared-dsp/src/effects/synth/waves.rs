//! Band-limited waves from tables, for a frequency that changes at every sample.

use super::Wave;
use fearless_simd::{f32x4, f32x8, i32x8, prelude::*, u32x8};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use std::f32::consts::PI;
use std::sync::LazyLock;

/// Tables lie a third of an octave apart, from no harmonic up to 512.
const PER_OCTAVE: f32 = 3.0;
const TABLES: usize = 28;
/// No harmonic lies above this, or above this share of the rate. The rest is room for FM's sidebands.
const TOP_HZ: f32 = 21_000.0;
const TOP_SHARE: f32 = 0.45;

/// One cycle, and the first sample again: of the table below, and of this one.
struct Table {
    pairs: Vec<[f32; 2]>,
    /// Of its length.
    bits: u32,
}

fn harmonic(wave: Wave, n: usize) -> f32 {
    let (odd, order) = (f32::from(n % 2 == 1), n as f32);
    match wave {
        Wave::Square => odd * 4.0 / PI / order,
        Wave::Saw => (2.0 * odd - 1.0) * 2.0 / PI / order,
        Wave::Triangle => odd * if n % 4 == 1 { 8.0 } else { -8.0 } / (PI * order).powi(2),
        Wave::Sine => f32::from(n == 1),
    }
}

static WAVES: LazyLock<[[Table; TABLES]; 4]> = LazyLock::new(|| {
    let mut planner = FftPlanner::new();
    let harmonics = |table: f32| (table / PER_OCTAVE + 1e-4).exp2() as usize;
    [Wave::Square, Wave::Saw, Wave::Triangle, Wave::Sine].map(|wave| {
        std::array::from_fn(|table| {
            let [below, own] = [table as f32 - 1.0, table as f32].map(harmonics);
            let len = (32 * own).next_power_of_two().clamp(512, 8192);
            let [below, own] = [below, own].map(|count| {
                let mut cycle = vec![Complex32::ZERO; len];
                (1..=count).for_each(|n| cycle[n].re = harmonic(wave, n));
                planner.plan_fft_inverse(len).process(&mut cycle);
                cycle
            });
            let pairs = (0..=len).map(|i| [below[i % len].im, own[i % len].im]).collect();
            Table { pairs, bits: len.ilog2() }
        })
    })
});

/// Eight, side by side.
pub(super) struct Oscillators {
    waves: &'static [[Table; TABLES]; 4],
    /// A whole cycle is 2³².
    pub phases: [u32; 8],
    /// Among the tables. They follow the frequency a sample late, and so stay out of the feedback's way.
    places: [f32; 8],
    steps_per_hz: f32,
    top_hz: f32,
}

impl Oscillators {
    pub fn new(sample_rate: f32) -> Self {
        let (steps_per_hz, top_hz) =
            (4_294_967_296.0 / sample_rate, TOP_HZ.min(TOP_SHARE * sample_rate));
        Self { waves: &WAVES, phases: [0; 8], places: [0.0; 8], steps_per_hz, top_hz }
    }

    /// Moves on by a sample. A negative frequency runs backwards.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, hz: f32x8<S>) {
        // The bound keeps the conversion exact on every processor.
        let steps: i32x8<S> = (hz * self.steps_per_hz).max(-2e9).min(2e9).to_int();
        self.phases = (u32x8::load_array(simd, self.phases) + steps.cast_unsigned()).to_array();
    }

    /// Chooses the tables. A frequency that is too high is silent.
    #[inline(always)]
    pub fn limit<S: Simd>(&mut self, simd: S, hz: f32x8<S>) {
        // A float's bits are a logarithm in straight pieces, which is never too large.
        let bits = (f32x8::splat(simd, self.top_hz) / hz.abs().max(1.0)).to_bits().cast_signed();
        let octaves = bits.to_float::<f32x8<S>>().mul_add(1.0 / 8_388_608.0, -127.0);
        self.places = (octaves * PER_OCTAVE).max(0.0).min(TABLES as f32 - 1e-3).to_array();
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, wave: Wave) -> f32x8<S> {
        let places = f32x8::load_array(simd, self.places);
        let tables: u32x8<S> = places.to_int::<i32x8<S>>().cast_unsigned();
        // For each, two samples of both its tables; then those four as vectors across the oscillators.
        let (mut corners, mut fractions) = ([f32x4::splat(simd, 0.0); 8], [0.0; 8]);
        for (i, table) in tables.to_array().into_iter().enumerate() {
            let Table { pairs, bits } =
                &self.waves[wave as usize][(table as usize).min(TABLES - 1)];
            let index = (self.phases[i] >> (32 - bits)) as usize;
            corners[i] = f32x4::from_slice(simd, pairs[index..index + 2].as_flattened());
            fractions[i] = ((self.phases[i] << bits) >> 8) as i32 as f32;
        }
        let [a, b, c, d, e, f, g, h] = corners;
        let (below, own) = a.combine(b).deinterleave(c.combine(d));
        let (later_below, later_own) = e.combine(f).deinterleave(g.combine(h));
        let ((below, below_next), (own, own_next)) =
            (below.deinterleave(later_below), own.deinterleave(later_own));
        let share = places - places.floor();
        let (now, next) = (
            (own - below).mul_add(share, below),
            (own_next - below_next).mul_add(share, below_next),
        );
        (next - now).mul_add(f32x8::load_array(simd, fractions) * (1.0 / 16_777_216.0), now)
    }
}
