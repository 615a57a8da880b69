//! A second-order state-variable filter (SVF), with trapezoidal integrators.
//!
//! Its low-pass, band-pass and high-pass responses equal those of the bilinear biquads. Unlike a
//! biquad, it stays precise in `f32` far below the sample rate, and it can be retuned while it
//! runs.
//!
//! ```text
//! g = tan(π · centre / rate)     a1 = 1 / (1 + g·(g + 1/Q))     a2 = g·a1     a3 = g²·a1
//!
//! drive    = x − low
//! band_out = a1·band + a2·drive           band ← 2·band_out − band
//! low_step = a2·band + a3·drive           low  ← low + 2·low_step
//!
//! low-pass = low + low_step     band-pass = band_out / Q     high-pass = x − band-pass − low-pass
//! ```
//!
//! The outputs use the states `band` and `low` as they were before the update.
//!
//! # The expanded form
//!
//! The flux spends much of its time in band-passes, where each sample has to wait for the last. It
//! therefore uses the same equations multiplied out, so that a new state is one operation nearer to
//! the old one. `cargo xtask bench primitives` measures what that buys.
//!
//! ```text
//! band' = keep · band + cross · drive           keep  = 2·a1 − 1
//! low'  = low + cross · band + leak · drive     cross = 2·a2
//! y     = band + band'                          leak  = 2·a3
//! ```
//!
//! That `y` is the band-pass with a gain of 2Q at the centre, and `low + low'` is twice the
//! low-pass.

use super::flush;
use super::vector::load;
use fearless_simd::{f32x4, f32x8, prelude::*};
use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// What a filter runs on: one number, or a SIMD vector with a filter in each lane.
///
/// A vector fuses each product with its sum where the processor can. A lone number cannot, since
/// outside `dispatch!` that would be a slow library call.
pub(crate) trait Signal:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// `self + a · b`
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// `self + 2 · step`
    fn plus_twice(self, step: Self) -> Self;
    /// `2 · self − other`
    fn twice_minus(self, other: Self) -> Self;
}

impl Signal for f32 {
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    #[inline(always)]
    fn plus_twice(self, step: Self) -> Self {
        (self + step) + step
    }

    #[inline(always)]
    fn twice_minus(self, other: Self) -> Self {
        (self + self) - other
    }
}

macro_rules! vector_signal {
    ($vector:ident) => {
        impl<S: Simd> Signal for $vector<S> {
            #[inline(always)]
            fn plus_product(self, a: Self, b: Self) -> Self {
                a.mul_add(b, self)
            }

            #[inline(always)]
            fn plus_twice(self, step: Self) -> Self {
                step.mul_add(2.0, self)
            }

            #[inline(always)]
            fn twice_minus(self, other: Self) -> Self {
                self.mul_sub(2.0, other)
            }
        }
    };
}

vector_signal!(f32x4);
vector_signal!(f32x8);

/// The coefficients of the filter, as the equations above name them. They are apart from its state,
/// so that one tuning can serve many filters.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SvfTuning<T = f32> {
    /// 1 / Q.
    pub damping: T,
    pub a1: T,
    pub a2: T,
    pub a3: T,
}

impl SvfTuning {
    /// `centre_hz` is also the cutoff of the low-pass and high-pass. It must be below half the
    /// rate.
    pub fn new(centre_hz: f32, q: f32, sample_rate: f32) -> Self {
        let g = (std::f64::consts::PI * f64::from(centre_hz) / f64::from(sample_rate)).tan();
        let a1 = 1.0 / (1.0 + g * (g + 1.0 / f64::from(q)));
        Self { damping: 1.0 / q, a1: a1 as f32, a2: (g * a1) as f32, a3: (g * g * a1) as f32 }
    }
}

impl<V> SvfTuning<V> {
    /// Puts one tuning in each lane of a vector, which `load` makes from an array.
    #[inline(always)]
    pub fn gather<const N: usize>(tunings: [SvfTuning; N], load: impl Fn([f32; N]) -> V) -> Self {
        Self {
            damping: load(tunings.map(|tuning| tuning.damping)),
            a1: load(tunings.map(|tuning| tuning.a1)),
            a2: load(tunings.map(|tuning| tuning.a2)),
            a3: load(tunings.map(|tuning| tuning.a3)),
        }
    }
}

/// The coefficients of the expanded form.
#[derive(Clone, Copy, Default)]
pub(crate) struct ExpandedTuning<T = f32> {
    pub keep: T,
    pub cross: T,
    pub leak: T,
}

impl ExpandedTuning {
    pub fn new(tuning: SvfTuning) -> Self {
        Self { keep: 2.0 * tuning.a1 - 1.0, cross: 2.0 * tuning.a2, leak: 2.0 * tuning.a3 }
    }
}

impl ExpandedTuning<[f32; 8]> {
    /// One tuning for each of eight lanes.
    pub fn of_lanes(tunings: [SvfTuning; 8]) -> Self {
        let lanes = tunings.map(ExpandedTuning::new);
        Self {
            keep: lanes.map(|lane| lane.keep),
            cross: lanes.map(|lane| lane.cross),
            leak: lanes.map(|lane| lane.leak),
        }
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> ExpandedTuning<f32x8<S>> {
        ExpandedTuning {
            keep: load(simd, &self.keep),
            cross: load(simd, &self.cross),
            leak: load(simd, &self.leak),
        }
    }
}

impl<T> ExpandedTuning<T> {
    /// Converts each coefficient, as from an array to a vector.
    #[inline(always)]
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> ExpandedTuning<U> {
        let Self { keep, cross, leak } = self;
        ExpandedTuning { keep: convert(keep), cross: convert(cross), leak: convert(leak) }
    }
}

/// The filter's three responses at one sample. Those that are not used cost nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct SvfOutput<T = f32> {
    pub low_pass: T,
    /// Its gain at the centre is 1, whatever the Q.
    pub band_pass: T,
    pub high_pass: T,
}

/// The states of the filter's two integrators. `T` holds one number for each filter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Integrators<T> {
    pub band: T,
    pub low: T,
}

impl<T: Signal> Integrators<T> {
    /// Filters one sample. The owner must flush the states now and then.
    #[inline(always)]
    pub fn tick(&mut self, tuning: &SvfTuning<T>, x: T) -> SvfOutput<T> {
        let Self { band, low } = *self;
        let drive = x - low;
        let band_out = (tuning.a1 * band).plus_product(tuning.a2, drive);
        let low_step = (tuning.a2 * band).plus_product(tuning.a3, drive);
        self.band = band_out.twice_minus(band);
        self.low = low.plus_twice(low_step);

        let low_pass = low + low_step;
        let band_pass = tuning.damping * band_out;
        SvfOutput { low_pass, band_pass, high_pass: x - band_pass - low_pass }
    }

    /// Filters one sample in the expanded form, and returns its `y`.
    #[inline(always)]
    pub fn expanded_band_pass(&mut self, tuning: ExpandedTuning<T>, x: T) -> T {
        let ExpandedTuning { keep, cross, leak } = tuning;
        let Self { band, low } = *self;
        let drive = x - low;
        self.band = (keep * band).plus_product(cross, drive);
        self.low = low.plus_product(cross, band).plus_product(leak, drive);
        band + self.band
    }

    /// Filters one sample in the expanded form, and returns twice the low-pass.
    #[inline(always)]
    pub fn expanded_low_pass(&mut self, tuning: ExpandedTuning<T>, x: T) -> T {
        let low = self.low;
        self.expanded_band_pass(tuning, x);
        low + self.low
    }
}

impl Integrators<[f32; 8]> {
    /// Loads eight filters into the lanes of a vector.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Integrators<f32x8<S>> {
        Integrators { band: load(simd, &self.band), low: load(simd, &self.low) }
    }

    /// Takes the filters back from the vector.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, lanes: Integrators<f32x8<S>>) {
        self.band = lanes.band.to_array();
        self.low = lanes.low.to_array();
    }
}

impl<const N: usize> Integrators<[f32; N]> {
    /// Filters one sample of each of `N` signals with the same tuning.
    #[inline(always)]
    pub fn tick_each(&mut self, tuning: &SvfTuning, x: [f32; N]) -> [SvfOutput; N] {
        let mut outputs = [SvfOutput::default(); N];
        for i in 0..N {
            let mut filter = Integrators { band: self.band[i], low: self.low[i] };
            outputs[i] = filter.tick(tuning, x[i]);
            self.band[i] = filter.band;
            self.low[i] = filter.low;
        }
        outputs
    }

    /// Keeps decaying filters out of the denormals.
    #[inline(always)]
    pub fn flush(&mut self) {
        self.band = from_fn(|i| flush(self.band[i]));
        self.low = from_fn(|i| flush(self.low[i]));
    }
}

/// Filters for `N` signals side by side, which flush themselves at every sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Svf<const N: usize>(Integrators<[f32; N]>);

impl<const N: usize> Default for Svf<N> {
    fn default() -> Self {
        Self(Integrators { band: [0.0; N], low: [0.0; N] })
    }
}

impl<const N: usize> Svf<N> {
    #[inline(always)]
    fn tick(&mut self, tuning: &SvfTuning, x: [f32; N]) -> [SvfOutput; N] {
        let outputs = self.0.tick_each(tuning, x);
        self.0.flush();
        outputs
    }

    #[inline(always)]
    pub fn low_pass(&mut self, tuning: &SvfTuning, x: [f32; N]) -> [f32; N] {
        self.tick(tuning, x).map(|output| output.low_pass)
    }

    #[inline(always)]
    pub fn band_pass(&mut self, tuning: &SvfTuning, x: [f32; N]) -> [f32; N] {
        self.tick(tuning, x).map(|output| output.band_pass)
    }

    #[inline(always)]
    pub fn high_pass(&mut self, tuning: &SvfTuning, x: [f32; N]) -> [f32; N] {
        self.tick(tuning, x).map(|output| output.high_pass)
    }
}

impl Svf<1> {
    /// Runs `tick` on a filter whose state is kept in the first two numbers of `state`, which is
    /// how `BlockFilter` needs it.
    pub fn with_state(state: &mut [f32], tick: impl FnOnce(&mut Self) -> [f32; 1]) -> f32 {
        let mut filter = Self(Integrators { band: [state[0]], low: [state[1]] });
        let [y] = tick(&mut filter);
        state[0] = filter.0.band[0];
        state[1] = filter.0.low[0];
        y
    }
}
