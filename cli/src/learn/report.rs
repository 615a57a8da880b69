//! What `crossflux learn` prints: the groups of like attacks, and the times that it has set.

use super::Findings;
use shared_dsp::effects::gate::SPLITS_HZ;

/// `is_told` says whether the user gave the times of the hits.
pub fn text(findings: &Findings, is_told: bool) -> String {
    let Findings { take, settings, is_kept, groups } = findings;
    let kept = is_kept.iter().filter(|&&is_kept| is_kept).count();
    let basis = if is_told { "by the times to keep" } else { "by a guess" };
    let mut lines = vec![
        format!(
            "{} attacks in {:.1} s, of which {kept} are the drum, {basis}.",
            is_kept.len(),
            take.duration_s()
        ),
        String::new(),
        "group  is       attacks  loudest  quietest    first at".to_owned(),
    ];
    for (number, group) in (1..).zip(groups) {
        let attacks = || group.iter().map(|&index| &take.attacks()[index]);
        let levels_db = || attacks().map(|attack| attack.fingerprint.level_db());
        lines.push(format!(
            "{number:>5}  {:<7}  {:>7}  {:>4.0} dB  {:>5.0} dB  {:>8.3} s",
            findings.kind_of(group),
            group.len(),
            levels_db().fold(f32::MIN, f32::max),
            levels_db().fold(f32::MAX, f32::min),
            attacks().map(|attack| attack.time_s).fold(f64::MAX, f64::min),
        ));
    }

    lines.push(String::new());
    lines.push("band                 hold  release".to_owned());
    for (band, length) in settings.lengths.into_iter().enumerate() {
        let hold_ms = 1000.0 * settings.hold_s * length;
        let release_ms = 1000.0 * settings.release_s * length;
        lines.push(format!("{:<17}  {hold_ms:>3.0} ms  {release_ms:>4.0} ms", band_name(band)));
    }
    lines.push(String::new());
    lines.push(format!("Lookahead is {:.0} ms.", 1000.0 * settings.lookahead_s));
    lines.join("\n") + "\n"
}

fn band_name(band: usize) -> String {
    let Some(below) = band.checked_sub(1) else { return format!("below {} Hz", SPLITS_HZ[0]) };
    match SPLITS_HZ.get(band) {
        Some(high_hz) => format!("{} to {high_hz} Hz", SPLITS_HZ[below]),
        None => format!("above {} Hz", SPLITS_HZ[below]),
    }
}

impl Findings {
    /// What a group is, in one word.
    pub(super) fn kind_of(&self, group: &[usize]) -> &'static str {
        let is_faint = |&index: &usize| self.take.attacks()[index].fingerprint.is_faint();
        if group.iter().any(|&index| self.is_kept[index]) {
            "drum"
        } else if group.iter().all(is_faint) {
            "ripples"
        } else {
            "spill"
        }
    }
}
