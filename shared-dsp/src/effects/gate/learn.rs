//! Finds the threshold at which the gate lets a given share of the time pass.
//!
//! The paper's section 7 takes a quantile of the flux. That lets too much through once hold and
//! release keep the gate open after each peak. So this runs recorded flux through the gate's own
//! threshold, hold and release, and bisects on the threshold.

use super::decider::Decider;
use super::follower::Follower;
use super::{GateSettings, Mode};

/// These halve the threshold's range to 1/4096, which is finer than a knob can show.
const BISECTIONS: usize = 12;

/// The result of [`learn_threshold`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Learnt {
    /// The value for `GateSettings::threshold`.
    pub threshold: f32,
    /// The share of the time that passes at that threshold. With some audio, no threshold gives the
    /// share that was asked for.
    pub share: f32,
}

/// The threshold at which `share` of the time passes. Sound passes while the gate is more than half
/// open, or in `Mode::Suppress` while it is not.
///
/// `flux` is a series of `Reading::flux` values, taken `readings_per_s` times a second. This
/// allocates, so keep it off the audio thread.
pub fn learn_threshold(
    flux: &[f32],
    readings_per_s: f32,
    settings: &GateSettings,
    share: f32,
) -> Learnt {
    // Turns the share that passes into the share for which the gate is open, and back again.
    let flip = |share: f32| if settings.mode == Mode::Suppress { 1.0 - share } else { share };
    let wanted_open_share = flip(share);

    // Each reading is the maximum since the one before, so it has already held the flux that long.
    let hold_s = (settings.hold_s - 1.0 / readings_per_s).max(0.0);
    let open_share_at = |threshold: f32| {
        open_share(&GateSettings { threshold, hold_s, ..*settings }, flux, readings_per_s)
    };

    let mut low = 0.0;
    let mut high = 1.0;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if open_share_at(middle) > wanted_open_share {
            low = middle;
        } else {
            high = middle;
        }
    }

    // The share can jump between two close thresholds, so take the end that comes nearer.
    let low = Learnt { threshold: low, share: flip(open_share_at(low)) };
    let high = Learnt { threshold: high, share: flip(open_share_at(high)) };
    if (low.share - share).abs() < (high.share - share).abs() { low } else { high }
}

/// The share of `flux` for which a gate with these settings is more than half open.
fn open_share(settings: &GateSettings, flux: &[f32], readings_per_s: f32) -> f32 {
    let mut decider = Decider::new(readings_per_s);
    decider.set(settings);
    decider.reset();
    let mut follower = Follower::new(readings_per_s);
    follower.set(settings);
    // The readings are of flux that has been smoothed already.
    let mut signal = flux.to_vec();
    decider.decide(&mut signal);
    follower.hold(&mut signal);
    follower.follow(&mut signal);
    let open_count = signal.iter().filter(|&&openness| openness > 0.5).count();
    open_count as f32 / flux.len().max(1) as f32
}
