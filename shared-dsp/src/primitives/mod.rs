//! Small building blocks that processors share, and the conversions between common units.
//!
//! | Purpose | Blocks |
//! |---|---|
//! | Changing a value with no click | [`Ramp`] and `Sweep` in a straight line, and the module `smoother` in a curve |
//! | Keeping past samples | `Ring`, [`Delay`], `Framer` |
//! | Reading between samples | `SincTable`, `Resampler` |
//! | Filtering | The module `svf`, `BlockFilter`, `OffsetFilter`, `BandGain` |
//! | Measuring | `SlidingSum`, `PeakHold`, [`Periodogram`], [`peak`] |
//! | Keeping a signal in bounds | [`Limiter`], [`replace_broken`], `flush` |
//! | SIMD arithmetic | The modules `vector` and `phase` |
//!
//! Those without a link are private to this crate.

#[doc(hidden)]
pub mod alternatives;
mod band_gain;
mod block_filter;
mod delay;
mod framer;
mod limiter;
mod offset_filter;
mod peak_hold;
mod periodogram;
pub(crate) mod phase;
mod ramp;
mod resampler;
mod ring;
mod sinc;
mod sliding_sum;
mod smoother;
mod svf;
pub(crate) mod vector;

pub(crate) use band_gain::BandGain;
pub(crate) use block_filter::{BlockFilter, ORDER};
pub use delay::Delay;
pub(crate) use framer::Framer;
pub use limiter::Limiter;
pub(crate) use offset_filter::OffsetFilter;
pub(crate) use peak_hold::PeakHold;
pub use periodogram::Periodogram;
pub use ramp::Ramp;
pub(crate) use ramp::Sweep;
pub(crate) use resampler::Resampler;
pub(crate) use ring::Ring;
pub(crate) use sinc::{SincTable, low_pass_kernel};
pub(crate) use sliding_sum::SlidingSum;
pub(crate) use smoother::{DoubleSmoother, approach, blend, decay_towards, pole};
pub(crate) use svf::{ExpandedTuning, Integrators, Svf, SvfOutput, SvfTuning};

/// +60 dBFS. No audio is louder, and sums of its square stay far from overflow.
const LOUDEST_SAMPLE: f32 = 1e3;

/// The level (−300 dB) below which `flush` gives zero. Even its square is not yet a denormal.
pub(crate) const NEGLIGIBLE: f32 = 1e-15;

/// Silences NaN, infinity and samples too large to be audio.
pub fn replace_broken(samples: &mut [f32]) {
    for x in samples {
        // A comparison with NaN is false, so this one test catches all three.
        *x = if x.abs() <= LOUDEST_SAMPLE { *x } else { 0.0 };
    }
}

/// Decibels as a linear gain: exactly 1 at 0 dB, and 0 at −∞.
pub fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// A linear gain in decibels.
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.log10()
}

/// The whole number of samples nearest to a time.
pub fn to_samples(seconds: f32, sample_rate: f32) -> usize {
    (f64::from(seconds) * f64::from(sample_rate)).round() as usize
}

/// Linear interpolation that gives exactly `a` at 0 and exactly `b` at 1.
#[inline(always)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a * (1.0 - t) + b * t
}

/// The larger of two numbers, neither of which may be NaN. It takes one instruction, while
/// `f32::max` takes more in order to handle NaN.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The smaller of two numbers, on the same terms as `larger`.
#[inline(always)]
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Rounds a negligible value to zero. A filter's state that decays in silence would otherwise reach
/// the denormal numbers, on which many processors are very slow.
#[inline(always)]
pub(crate) fn flush(x: f32) -> f32 {
    if x.abs() < NEGLIGIBLE { 0.0 } else { x }
}

/// The largest magnitude among the samples, or 0 if there are none. It is NaN if any of them is.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    // A larger magnitude has larger bits, and the compiler can vectorise a maximum of integers.
    let largest_bits = samples.iter().fold(0, |largest, x| largest.max(x.abs().to_bits()));
    f32::from_bits(largest_bits)
}
