//! Every factory preset, on the recordings.

use crate::every_bundle;
use crate::host::factory_values;
use anyhow::Result;
use crossflux_cli::host::Event;
use crossflux_params::{Duty, Preset};
use crossflux_testkit::audio::*;
use crossflux_testkit::player::Player;

/// Some recordings one after another, each with its peak at −6 dBFS.
fn medley(names: [&str; 4]) -> Result<Audio> {
    let mut samples = Vec::new();
    for name in names {
        let recording = recording(name, 1)?.remove(0);
        let gain = 0.5 / peak(&recording);
        samples.extend(recording.iter().cycle().take(at(2.0)).map(|x| x * gain));
    }
    Ok(vec![samples; 2])
}

#[test]
fn none_is_silent_clipped_or_the_same_as_another() -> Result<()> {
    let (input, key) = (
        medley(["drums", "guitar", "drone", "tabla"])?,
        medley(["guitar", "tabla", "drums", "drone"])?,
    );
    let mut faults = Vec::new();
    for bundle in every_bundle() {
        let (manifest, mut earlier) = (&bundle.manifest, Vec::<(Vec<f32>, Vec<f32>)>::new());
        let notes = [45, 57, 64].map(|key| (0, Event::NoteOn(key, 1.0)));
        let notes = if manifest.duty == Duty::Instrument { &notes[..] } else { &[] };
        assert!(manifest.presets.len() >= 6);
        for (values, text) in factory_values(&bundle).into_iter().skip(1).zip(&manifest.presets) {
            let output =
                Player::with_values(&bundle, 2, &values)?.play(&input, Some(&key), notes)?.concat();
            let (level, top) = (level_db(&output, &input.concat()), peak(&output));
            // These two pass the audio, and their own tests show what their presets do.
            let is_same = |(other_values, other): &(Vec<f32>, Vec<f32>)| match manifest.duty {
                Duty::Listener | Duty::Controller => *other_values == values,
                _ => error_db(&output, other) < -20.0,
            };
            let line = format!(
                "{}, {}: {level:+.1} dB, peak {top:.2}",
                manifest.id,
                Preset::parse(text, manifest)?.name
            );
            println!("{line}");
            faults.extend(
                (level < -20.0 || top >= 1.0 || earlier.iter().any(is_same)).then_some(line),
            );
            earlier.push((values, output));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    Ok(())
}
