use super::envelope::Envelope;
use super::{GateSettings, Mode};

/// Halvings of the threshold's range: finer than a knob can show.
const BISECTIONS: usize = 12;

/// The result of `learn_threshold`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Learnt {
    pub threshold: f32,
    /// The share of the time that passes at that threshold. Some audio cannot give the one asked.
    pub share: f32,
}

/// The threshold at which `share` of the time passes (section 7): the gate is more than half open,
/// or in `Mode::Suppress` less. `flux` is a run of `Reading::flux`, taken `readings_per_s`.
///
/// The paper takes a quantile of the flux, which overshoots once hold and release act. This bisects
/// through them instead. It allocates, so keep it off the audio thread.
pub fn learn_threshold(
    flux: &[f32],
    readings_per_s: f32,
    settings: &GateSettings,
    share: f32,
) -> Learnt {
    let flip = |share: f32| if settings.mode == Mode::Suppress { 1.0 - share } else { share };
    // Each reading is a maximum, which has already held the flux for that long.
    let hold_s = (settings.hold_s - 1.0 / readings_per_s).max(0.0);
    let mut envelope = Envelope::new(readings_per_s);
    let mut open_share = |threshold: f32| {
        envelope.set(&GateSettings { threshold, hold_s, ..*settings });
        envelope.reset();
        let mut openness = flux.to_vec();
        envelope.decide(&mut openness);
        envelope.follow(&mut openness);
        openness.iter().filter(|&&g| g > 0.5).count() as f32 / flux.len().max(1) as f32
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if open_share(middle) > flip(share) { low = middle } else { high = middle }
    }
    let [low, high] = [low, high].map(|t| Learnt { threshold: t, share: flip(open_share(t)) });
    if (low.share - share).abs() < (high.share - share).abs() { low } else { high }
}
