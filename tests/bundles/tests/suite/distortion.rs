//! The Distortion through its bundle.

use crate::bundle;
use crate::host::{click_db, factory_values};
use anyhow::Result;
use crossflux_cli::host::Event;
use crossflux_testkit::audio::*;
use crossflux_testkit::player::Player;

fn render(settings: &[&str], input: &Audio, key: Option<&Audio>) -> Vec<f32> {
    let mut player = Player::new(&bundle("Distortion"), input.len(), settings).unwrap();
    player.render(input, key).unwrap().remove(0)
}

#[test]
fn it_is_as_loud_as_each_recording_with_no_offset_and_the_same_40_db_down() -> Result<()> {
    for name in ["tabla", "drums", "guitar", "drone"] {
        let input = recording(name, 1)?;
        let output = render(&[], &input, None);
        let (level, mean) =
            (level_db(&output, &input[0]), output.iter().sum::<f32>() / output.len() as f32);
        println!("{name}: {level:+.1} dB");
        assert!(
            level.abs() < 1.5 && mean.abs() < 1e-3 * peak(&output),
            "{name}: {level:.1} dB, offset {mean}"
        );
        let quiet = render(&[], &vec![input[0].iter().map(|x| x / 100.0).collect()], None);
        assert!(
            error_db(&quiet.iter().map(|x| x * 100.0).collect::<Vec<_>>(), &output) < -30.0,
            "{name}"
        );
    }
    Ok(())
}

#[test]
fn every_oversampling_is_in_time_with_the_input() -> Result<()> {
    let (guitar, mut click) = (recording("guitar", 1)?, generate(1, 4000, |_| 0.0));
    click[0][2000] = 0.5;
    let plain = render(&["Oversampling=1x"], &guitar, None);
    for factor in ["1x", "2x", "4x", "8x"].map(|factor| format!("Oversampling={factor}")) {
        let output = render(&[&factor], &guitar, None);
        let error = |lag: usize| error_db(&output[lag..][..80_000], &plain[3..80_003]);
        assert_eq!((0..7).min_by(|&a, &b| error(a).total_cmp(&error(b))), Some(3), "{factor}");
        // The ring of a click is that click, whatever the flux does.
        let rung = render(
            &[&factor, "Mode=Ring", "Drive=36", "Tone=0", "Match Loudness=Off"],
            &click,
            None,
        );
        assert_eq!(rung.iter().position(|x| x.abs() == peak(&rung)), Some(2000), "{factor}");
    }
    Ok(())
}

#[test]
fn the_sidechains_motion_roughens_the_input_and_a_still_one_does_not() -> Result<()> {
    let (input, key) = (sine(2, at(1.0), 3000.0, 0.25), sine(2, at(1.0), 200.0, 0.01));
    let ring = ["Source=Sidechain", "Mode=Ring"];
    let output = render(&ring, &input, Some(&key));
    // The flux of a sine repeats at twice its frequency or more.
    let sidebands: f64 =
        (1..7).map(|n| amplitude(&output[at(0.5)..], 3000.0 + 400.0 * f64::from(n)).powi(2)).sum();
    assert!(sidebands > 0.4 * 0.25 * 0.25 && amplitude(&output[at(0.5)..], 3000.0) < 0.01);
    assert_eq!(peak(&render(&ring, &input, None)), 0.0);
    Ok(())
}

#[test]
fn no_jump_of_any_parameter_is_rougher_than_the_settings_that_it_passes() -> Result<()> {
    let (bundle, tone) = (bundle("Distortion"), sine(1, at(1.5), 100.0, 0.25));
    for (index, spec) in
        bundle.manifest.specs.iter().enumerate().filter(|(_, s)| crate::is_own_automatable(s))
    {
        let roughness = |positions: &[(f64, f32)]| {
            let events: Vec<_> = positions
                .iter()
                .map(|&(s, to)| (at(s), Event::Value(index, spec.from_position(to))))
                .collect();
            // Matching would take a while to undo each change of level, which is no click.
            let output = Player::new(&bundle, 1, &["Match Loudness=Off"])?.play(
                &tone,
                Some(&tone),
                &events,
            )?;
            anyhow::Ok(click_db(&output[0][at(0.5)..], 0.25))
        };
        let steady = (0..=8)
            .map(|step| roughness(&[(0.0, step as f32 / 8.0)]))
            .collect::<Result<Vec<_>>>()?;
        let (steady, moved) = (
            steady.into_iter().fold(f32::MIN, f32::max),
            roughness(&[(0.0, 0.0), (0.6025, 1.0), (1.0025, 0.0)])?,
        );
        assert!(moved < steady + 6.0, "{}: {moved:.0} dB against {steady:.0}", spec.name);
    }
    Ok(())
}

#[test]
fn every_preset_changes_real_audio_at_a_usable_level() -> Result<()> {
    let (bundle, input, key) =
        (bundle("Distortion"), recording("guitar", 2)?, recording("tabla", 2)?);
    let key: Audio = key.iter().map(|channel| channel[..input[0].len()].to_vec()).collect();
    for (i, values) in factory_values(&bundle).iter().enumerate() {
        let output = Player::with_values(&bundle, 2, values)?.render(&input, Some(&key))?;
        let (level, change) = (level_db(&output[0], &input[0]), error_db(&output[0], &input[0]));
        assert!(
            level.abs() < 4.0 && change > -12.0 && peak(&output[0]) < 1.0,
            "preset {i}: {level:.1} and {change:.1} dB"
        );
    }
    Ok(())
}
