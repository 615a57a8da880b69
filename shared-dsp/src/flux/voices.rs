//! The flux of four signals, a sample at a time, for feedback. Each signal has a lane, so that a
//! band's delays are plain loads.

use super::bank::{exact_spans, scale_span};
use super::filters::{BandFilters, ENERGY_SCALE, tick};
use crate::primitives::flush;
use fearless_simd::{f32x4, f64x4, prelude::*};

pub(crate) const VOICES: usize = 4;
const FLOOR: f32 = 1e-9;
/// The running totals are brought back to 0 this often, which keeps them exact.
const REBASE_SAMPLES: usize = 1 << 14;

type Lanes = [f32; VOICES];

struct Band {
    tuning: [f32; 3],
    filter: [Lanes; 2],
    /// N and d at a scale of 1; then at the current one, as whole samples and a fraction.
    spans: [f32; 2],
    window: (usize, f32),
    lag: (usize, f32),
    gain: f32,
    /// The energy so far, and where each voice's began. Rings are a power of two long.
    total: [f64; VOICES],
    start: [f64; VOICES],
    totals: Vec<[f64; VOICES]>,
    amplitudes: Vec<Lanes>,
}

fn ago<T>(ring: &[T], now: usize, samples: usize) -> &T {
    &ring[now.wrapping_sub(samples) & (ring.len() - 1)]
}

pub(crate) struct VoiceFlux {
    bands: Vec<Band>,
    now: usize,
    /// Samples since each voice started. It stops growing at 2²⁴, far beyond any lag.
    ages: Lanes,
}

impl VoiceFlux {
    pub fn new(sample_rate: f32, most_scale: f32) -> Self {
        let filters = BandFilters::new(sample_rate);
        let len = |span: f32| ((span * most_scale) as usize + 3).next_power_of_two();
        let band = |(k, spans): (usize, [f32; 2])| Band {
            tuning: filters.tuning(k),
            filter: Default::default(),
            spans,
            window: (1, 0.0),
            lag: (1, 0.0),
            gain: 0.0,
            total: [0.0; VOICES],
            start: [0.0; VOICES],
            totals: vec![[0.0; VOICES]; len(spans[0])],
            amplitudes: vec![[0.0; VOICES]; len(2.0 * spans[1])],
        };
        Self {
            bands: exact_spans(sample_rate).enumerate().map(band).collect(),
            now: 0,
            ages: [0.0; VOICES],
        }
    }

    pub fn reset(&mut self) {
        for band in &mut self.bands {
            band.totals.fill([0.0; VOICES]);
            band.total = [0.0; VOICES];
        }
        self.now = 0;
        (0..VOICES).for_each(|voice| self.restart(voice));
    }

    /// From now on, one voice's past counts as silence.
    pub fn restart(&mut self, voice: usize) {
        for band in &mut self.bands {
            (band.filter[0][voice], band.filter[1][voice]) = (0.0, 0.0);
            band.start[voice] = band.total[voice];
        }
        self.ages[voice] = 0.0;
    }

    /// Scales every window and lag.
    pub fn set_scale(&mut self, scale: f32) {
        for band in &mut self.bands {
            [band.window, band.lag] = band.spans.map(|span| scale_span(span, scale));
            band.gain = ENERGY_SCALE / (band.window.0 as f32 + band.window.1);
        }
    }

    /// Eq. 2.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, x: f32x4<S>) -> f32x4<S> {
        self.now = self.now.wrapping_add(1);
        if self.now.is_multiple_of(REBASE_SAMPLES) {
            self.rebase();
        }
        let (now, zero) = (self.now, f32x4::splat(simd, 0.0));
        let ages = f32x4::load_array(simd, self.ages) + 1.0;
        self.ages = ages.to_array();
        let (mut change, mut sum) = (zero, zero + FLOOR);
        for band in &mut self.bands {
            let ([keep, cross, leak], [a, b]) = (band.tuning, band.filter);
            let tuning =
                [f32x4::splat(simd, keep), f32x4::splat(simd, cross), f32x4::splat(simd, leak)];
            let mut filter = [f32x4::load_array(simd, a), f32x4::load_array(simd, b)];
            let y = tick(tuning, &mut filter, x);
            band.filter = [filter[0].to_array(), filter[1].to_array()];

            let (low, high) = (y * y).widen();
            let total = f64x4::load_array(simd, band.total) + low.combine(high);
            band.total = total.to_array();
            let head = now & (band.totals.len() - 1);
            band.totals[head] = band.total;
            // Totals only grow, so the larger one stops a window at its voice's start.
            let (start, (whole, fraction)) = (f64x4::load_array(simd, band.start), band.window);
            let near = f64x4::load_array_ref(simd, ago(&band.totals, now, whole)).max(start);
            let far = f64x4::load_array_ref(simd, ago(&band.totals, now, whole + 1)).max(start);
            let (low, high) = (near - far).mul_add(f64::from(fraction), total - near).split();
            let amplitude = (low.narrow(high) * band.gain).sqrt();
            let head = now & (band.amplitudes.len() - 1);
            band.amplitudes[head] = amplitude.to_array();

            let (whole, fraction) = band.lag;
            let near = f32x4::load_array_ref(simd, ago(&band.amplitudes, now, whole));
            let far = f32x4::load_array_ref(simd, ago(&band.amplitudes, now, whole + 1));
            let past = ages
                .simd_gt(whole as i32 as f32 + 1.0)
                .select((far - near).mul_add(fraction, near), zero);
            change += (amplitude - past).abs();
            sum += amplitude + past;
        }
        change / sum
    }

    /// Eq. 3, right-aligned, for one voice at the last sample.
    pub fn second_order(&self, voice: usize) -> f32 {
        let (mut change, mut sum) = (0.0, FLOOR);
        for band in &self.bands {
            let [new, middle, old] = [0, band.lag.0, 2 * band.lag.0].map(|lag| {
                ago(&band.amplitudes, self.now, lag)[voice]
                    * f32::from(self.ages[voice] > lag as f32)
            });
            (change, sum) =
                (change + (new + old - 2.0 * middle).abs(), sum + new + old + 2.0 * middle);
        }
        change / sum
    }

    #[cold]
    fn rebase(&mut self) {
        for band in &mut self.bands {
            let base = std::mem::take(&mut band.total);
            for totals in band.totals.iter_mut().chain([&mut band.start]) {
                *totals = std::array::from_fn(|voice| totals[voice] - base[voice]);
            }
            band.filter = band.filter.map(|lanes| lanes.map(flush));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Bank, Flux, Measure, ScaledFlux};
    use super::*;
    use fearless_simd::{Level, dispatch};

    /// Both movable engines at a scale of 1 against the fixed one, whose spans are rounded.
    #[test]
    fn it_and_the_scaled_engine_are_the_papers_flux() {
        let (rate, len, mut rng) = (96_000.0, 65_536, fastrand::Rng::with_seed(1));
        let sample = |i: usize| {
            (i as f32 * 0.011).sin() + (rng.f32() - 0.5) * (-((i % 20_000) as f32) / 2e3).exp()
        };
        let x: Vec<f32> = (0..len).map(sample).collect();
        let [mut first, mut second] = [vec![0.0; len], vec![0.0; len]];
        let mut fixed =
            Flux::new(rate, 1, Bank::Paper, &[Measure::FirstOrder, Measure::SecondOrder]);
        fixed.process(&[&x], &vec![1e-9; len], &mut [&mut first, &mut second]);

        let (mut voices, mut scaled) = (VoiceFlux::new(rate, 1.0), ScaledFlux::new(rate, 2));
        voices.set_scale(1.0);
        let mut errors = [0.0; 4];
        dispatch!(Level::new(), simd => {
            // Sound that a restart must forget.
            (0..9000).for_each(|_| _ = voices.process(simd, f32x4::splat(simd, 9.0 * rng.f32())));
            voices.restart(2);
            for (start, frame) in (0..).step_by(64).zip(x.chunks(64)) {
                let mut out = [[[0.0; 256]; 2]; 2];
                scaled.process(simd, [&[0.5; 64], frame], &[1.0; 2], true, &mut out);
                for (i, &x) in frame.iter().enumerate() {
                    let flux = voices.process(simd, f32x4::splat(simd, x))[2];
                    let found = [flux, voices.second_order(2), out[1][0][i], out[1][1][i]];
                    for (k, error) in errors.iter_mut().enumerate() {
                        *error += (found[k] - [&first, &second][k % 2][start + i]).abs() / len as f32;
                    }
                }
            }
        });
        assert!(errors.iter().all(|&error| error < 1e-3), "{errors:?}");
    }
}
