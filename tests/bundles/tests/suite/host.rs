//! What every plugin of the suite owes its host.

use crate::{each, every_bundle, is_instrument, sounding};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_cli::host::{Event, Plugin};
use crossflux_params::{Preset, Role, Spec};
use crossflux_testkit::audio::*;
use crossflux_testkit::player::{Events, Player};
use crossflux_testkit::random::{random_events, random_values};
use fastrand::Rng;
use std::ffi::CString;
use std::sync::atomic::Ordering::Relaxed;

fn music(channels: usize, seconds: f64) -> Audio {
    recording("tabla", channels).unwrap().iter().map(|c| c[..at(seconds)].to_vec()).collect()
}

/// The defaults, then each factory preset.
pub fn factory_values(bundle: &Bundle) -> Vec<Vec<f32>> {
    let manifest = &bundle.manifest;
    let presets = manifest.presets.iter().map(|text| Preset::parse(text, manifest).unwrap().values);
    [manifest.defaults()].into_iter().chain(presets).collect()
}

fn delayed(audio: &Audio, latency: usize) -> Audio {
    audio.iter().map(|c| [&vec![0.0; latency], &c[..c.len() - latency]].concat()).collect()
}

#[test]
fn output_does_not_depend_on_block_size() {
    each(|bundle, channels| {
        let (input, key) = (music(channels, 1.5), recording("drums", channels)?);
        for seed in 0..4 {
            let mut rng = Rng::with_seed(seed);
            let events = random_events(bundle, &mut rng, input[0].len(), 40 * seed as usize);
            let play = |block: &mut dyn FnMut() -> usize| {
                Player::new(bundle, channels, sounding(bundle))?.play_in_blocks(
                    &input,
                    Some(&key),
                    &events,
                    block,
                )
            };
            let expected = play(&mut || 4096)?;
            assert!(energy(&expected.0[0]) > 0.0);
            assert!(play(&mut || 1)? == expected, "blocks of 1, seed {seed}");
            assert!(play(&mut || 64)? == expected, "blocks of 64, seed {seed}");
            assert!(play(&mut || rng.usize(1..700))? == expected, "random blocks, seed {seed}");
        }
        Ok(())
    });
}

/// Checks the wet path and the dry one against the reported latency.
fn assert_true_latency(player: &mut Player, channels: usize) -> anyhow::Result<()> {
    let (latency, input) = (player.plugin.latency()?, music(channels, 0.5));
    let wet = player.play(&input, None, &[])?;
    let match_at = |lag: usize| {
        wet[0][lag..].iter().zip(&input[0][..at(0.1)]).map(|(a, b)| a * b).sum::<f32>()
    };
    // The Distortion's output is nothing like its input, so its own tests time that.
    if player.plugin.manifest.id != "distortion" {
        let best = (0..latency + 500).max_by(|&a, &b| match_at(a).total_cmp(&match_at(b)));
        assert_eq!(best, Some(latency));
    }
    for settings in [&[("Mix", "0")][..], &[("Mix", "100"), ("Bypass", "On")]] {
        let events =
            settings.iter().filter_map(|(name, text)| Some((0, player.event(name, text).ok()?)));
        let events: Events = events.collect();
        player.processor.reset();
        assert!(player.play(&input, None, &events)? == delayed(&input, latency), "{settings:?}");
    }
    Ok(())
}

#[test]
fn reported_latency_is_true_also_after_loading_state() {
    each(|bundle, channels| {
        if is_instrument(bundle) {
            assert_eq!(Player::new(bundle, channels, &[])?.plugin.latency()?, 0);
            return Ok(());
        }
        let specs = &bundle.manifest.specs;
        for position in [0.0, 0.33, 1.0] {
            let moved = |spec: &Spec| {
                if spec.role == Role::Latency { spec.from_position(position) } else { spec.default }
            };
            let values: Vec<f32> = specs.iter().map(moved).collect();
            let mut original = Player::with_values(bundle, channels, &values)?;
            let (state, wanted) = (original.plugin.save()?, original.plugin.latency()?);
            assert_true_latency(&mut original, channels)?;

            // Until the host restarts it, the old latency stays both reported and true.
            let mut player = Player::new(bundle, channels, &[])?;
            let (before, requests) = (player.plugin.latency()?, player.plugin.requests.clone());
            player.plugin.load(&state)?;
            assert_true_latency(&mut player, channels)?;
            assert_eq!(player.plugin.latency()?, before);
            let restarts = usize::from(values != bundle.manifest.defaults());
            assert_eq!(requests.restarts.load(Relaxed), restarts);

            player.plugin.load(&state)?;
            let told = requests.latency_changes.load(Relaxed);
            let mut player = Player::activate(player.deactivate(), RATE, channels)?;
            assert_eq!(
                requests.latency_changes.load(Relaxed) - told,
                usize::from(wanted != before)
            );
            assert_eq!(player.plugin.latency()?, wanted);
            assert_true_latency(&mut player, channels)?;
            assert_eq!(requests.restarts.load(Relaxed), restarts, "one is enough");
        }
        Ok(())
    });
}

/// The sharpest corner, in dB below the peak. On a low tone, a step in gain reads about its own size.
pub fn click_db(samples: &[f32], peak: f32) -> f32 {
    let corners = samples.windows(3).map(|w| (w[0] - 2.0 * w[1] + w[2]).abs());
    20.0 * (corners.fold(0.0, f32::max) / peak).log10()
}

/// For a tone that may have moved up to 2.5 kHz, which would itself be too sharp a corner. This is the
/// sixth difference, scaled so that a step still reads its own size.
pub fn high_click_db(samples: &[f32], peak: f32) -> f32 {
    let taps = [0.1, -0.4, 0.6, -0.4, 0.1];
    let fourth = samples.windows(5).map(|w| w.iter().zip(taps).map(|(x, tap)| x * tap).sum());
    click_db(&fourth.collect::<Vec<f32>>(), peak)
}

/// A 100 Hz tone alone reads −74 dB.
pub const CLICK_LIMIT_DB: f32 = -50.0;

#[test]
fn no_jump_of_any_parameter_clicks() {
    each(|bundle, channels| {
        // These make corners on purpose, and have tests of their own.
        if ["distortion", "rack", "synth"].contains(&bundle.manifest.id.as_str()) {
            return Ok(());
        }
        let tone = sine(channels, at(2.2), 100.0, 0.25);
        let mut worst = f32::MIN;
        for values in factory_values(bundle) {
            // A feature's range changes no sound, which the Analyzer's own tests show.
            let may_click =
                |spec: &Spec| crate::is_own_automatable(spec) && !spec.id.contains("_at_");
            for (index, spec) in
                bundle.manifest.specs.iter().enumerate().filter(|(_, s)| may_click(s))
            {
                // Each on a crest of the tone, where a step in gain is largest.
                let jumps = [
                    (0.6025, 0.0),
                    (1.0025, 1.0),
                    (1.5025, 0.0),
                    (1.9025, spec.to_position(values[index])),
                ];
                let events =
                    jumps.map(|(time, to)| (at(time), Event::Value(index, spec.from_position(to))));
                let output = Player::with_values(bundle, channels, &values)?.play(
                    &tone,
                    Some(&tone),
                    &events,
                )?;
                let heard = &output[channels - 1][at(0.5)..];
                let measure =
                    if bundle.manifest.id == "shifter" { high_click_db } else { click_db };
                let click = measure(heard, peak(heard).max(0.25));
                assert!(click < CLICK_LIMIT_DB, "{}: {click:.0} dB with {values:?}", spec.name);
                worst = worst.max(click);
            }
        }
        println!("worst click {worst:.0} dB");
        Ok(())
    });
}

#[test]
fn bypass_and_output_act_from_their_very_sample() {
    each(|bundle, channels| {
        if bundle.manifest.find("mix").is_err() {
            return Ok(());
        }
        let input = sine(channels, at(1.0), 100.0, 0.25);
        let play = |name: &str, text: &str| {
            let mut player = Player::new(bundle, channels, &["Mix=50", "Output=-6"])?;
            let events = [(30_001, player.event(name, text)?)];
            anyhow::Ok((player.play(&input, None, &events)?.remove(0), player.plugin.latency()?))
        };
        let ((untouched, latency), louder, bypassed) =
            (play("Bypass", "Off")?, play("Output", "0")?.0, play("Bypass", "On")?.0);
        for changed in [&louder, &bypassed] {
            assert_eq!(changed.iter().zip(&untouched).position(|(a, b)| a != b), Some(30_001));
        }
        assert!(bypassed[31_000..] == delayed(&input, latency)[0][31_000..]);
        assert!((level_db(&louder[31_000..], &untouched[31_000..]) - 6.0).abs() < 0.01);
        Ok(())
    });
}

#[test]
fn broken_samples_never_come_out_and_leave_no_trace() {
    each(|bundle, channels| {
        let (mut clean, mut broken) = (music(channels, 1.0), music(channels, 1.0));
        for (i, x) in
            [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -f32::MAX].into_iter().enumerate()
        {
            (clean[i % channels][5000 + i], broken[i % channels][5000 + i]) = (0.0, x);
        }
        for values in factory_values(bundle) {
            let play =
                |x: &Audio| Player::with_values(bundle, channels, &values)?.play(x, Some(x), &[]);
            assert!(play(&broken)? == play(&clean)?);
        }
        Ok(())
    });
}

#[test]
fn a_hosts_thread_may_end_after_the_bundle_is_unloaded() {
    for (_, path) in
        bundles_in(&crate::checked_folder(), Format::Clap).iter().filter(|(_, path)| path.is_file())
    {
        // A copy, which no other test keeps loaded.
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let copy = folder.path().join("copy.clap");
        std::fs::copy(path, &copy).unwrap();
        let host_thread = std::thread::spawn(move || Plugin::new(&Bundle::load(&copy)?)?.values());
        assert!(host_thread.join().unwrap().is_ok());
    }
}

#[test]
fn silence_stays_silent_and_sound_ends() {
    each(|bundle, channels| {
        let silence = generate(channels, at(1.0), |_| 0.0);
        let mut player = Player::new(bundle, channels, &[])?;
        assert!(player.play(&silence, Some(&silence), &[])? == silence);
        player.play(&music(channels, 0.5), None, &[])?;
        player.play(&silence, None, &[])?;
        assert!(player.play(&silence, None, &[])? == silence);
        Ok(())
    });
}

#[test]
fn a_missing_sidechain_is_a_silent_one() {
    each(|bundle, channels| {
        let (input, silence) =
            (sine(channels, at(0.5), 220.0, 0.25), generate(channels, at(0.5), |_| 0.0));
        if bundle.manifest.find("source").is_err() {
            return Ok(());
        }
        // What makes the key heard.
        let settings: &[&str] = match bundle.manifest.id.as_str() {
            "analyzer" => &["Source=Sidechain", "Monitor=On"],
            _ => &["Source=Sidechain"],
        };
        let play = |key: Option<&Audio>| {
            // A short block with sound first, which a stale buffer would repeat or overrun.
            let mut player = Player::new(bundle, channels, settings)?;
            player.play(&music(channels, 0.001), Some(&input), &[])?;
            let mut audio = input.clone();
            for block in [0..4096, 4096..4100] {
                player.processor.process(&mut audio, key.map(Vec::as_slice), block, &[])?;
            }
            anyhow::Ok(audio)
        };
        assert!(play(None)? == play(Some(&silence))?);
        assert!(play(None)? != play(Some(&input))?);
        Ok(())
    });
}

#[test]
fn one_instance_switches_layout_and_rate_and_resets_like_a_new_one() {
    each(|bundle, first| {
        let (mut plugin, mut rng) = (Plugin::new(bundle)?, Rng::with_seed(5));
        for (i, rate) in
            [48_000.0, 8000.0, 768_000.0, 22_050.0, 12_345.678, 192_000.0].into_iter().enumerate()
        {
            let channels = 1 + (first + i) % 2;
            let (input, state) = (music(channels, 2.0), plugin.save()?);
            let mut player = Player::activate(plugin, rate, channels)?;
            let expected =
                Player::activate(Plugin::new(bundle)?, rate, channels)?.play(&input, None, &[])?;
            assert!(player.play(&input, None, &[])? == expected, "{rate} Hz");

            let events = random_events(bundle, &mut rng, input[0].len(), 500);
            let wild = player.play(&input, Some(&input), &events)?;
            assert!(wild.iter().flatten().all(|x| x.abs() < 1e3), "{rate} Hz");
            player.plugin.load(&state)?;
            player.processor.reset();
            assert!(player.play(&input, None, &[])? == expected, "{rate} Hz, after a reset");
            plugin = player.deactivate();
        }
        Ok(())
    });
}

#[test]
fn state_restores_every_value_and_the_sound() {
    each(|bundle, channels| {
        let (input, mut rng) = (music(channels, 0.3), Rng::with_seed(6));
        for _ in 0..10 {
            let mut original =
                Player::with_values(bundle, channels, &random_values(bundle, &mut rng))?;
            let state = original.plugin.save()?;
            let mut other =
                Player::with_values(bundle, channels, &random_values(bundle, &mut rng))?
                    .deactivate();
            other.load(&state)?;
            assert_eq!((other.values()?, other.save()?), (original.plugin.values()?, state));
            let mut restored = Player::activate(other, RATE, channels)?;
            assert!(
                restored.play(&input, Some(&input), &[])?
                    == original.play(&input, Some(&input), &[])?
            );
        }
        Ok(())
    });
}

#[test]
fn truncated_or_garbage_state_is_refused_and_the_settings_stay() {
    each(|bundle, channels| {
        let mut rng = Rng::with_seed(7);
        let good = Plugin::new(bundle)?.save()?;
        let mut player = Player::with_values(bundle, channels, &random_values(bundle, &mut rng))?;
        let before = player.plugin.save()?;
        let truncated = (0..good.len()).step_by(13).map(|len| good[..len].to_vec());
        let garbage = (0..50).map(|i| {
            let noise: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(200).collect();
            if i % 2 == 0 { noise } else { crate::stored::framed(&noise) }
        });
        let foreign = [
            r#"{}"#,
            r#"{"params":{},"fields":{}}"#,
            r#"{"params":{"mix":{"f32":1}},"fields":{}}"#,
        ];
        for bad in truncated
            .chain(garbage)
            .chain(foreign.map(|json| crate::stored::framed(json.as_bytes())))
        {
            assert!(player.plugin.load(&bad).is_err());
            assert_eq!(player.plugin.save()?, before);
        }
        Ok(())
    });
}

#[test]
fn every_parameters_text_parses_back_to_its_value() {
    for bundle in every_bundle() {
        let mut plugin = Plugin::new(&bundle).unwrap();
        let params = plugin.params.clone();
        let (extension, handle) = plugin.extension::<PluginParams>().unwrap();
        for (index, param) in (0..).zip(params.iter()) {
            let text_of = |value| {
                extension.value_to_text(&handle, param.id, value, &mut [0; 256]).unwrap().to_vec()
            };
            for step in 0..=200 {
                let value = param.spec.from_position(step as f32 / 200.0);
                let text = CString::new(text_of(param.to_clap(value))).unwrap();
                let parsed = extension.text_to_value(&handle, param.id, &text).unwrap();
                assert_eq!(text_of(parsed), text.as_bytes());
                let error = (param.from_clap(parsed) - value).abs();
                assert!(
                    error <= 0.0501 + 0.005 * value.abs(),
                    "{}: {text:?} for {value}",
                    param.spec.name
                );
            }
            assert_eq!(extension.text_to_value(&handle, param.id, c"nonsense"), None);

            let mut buffer = ParamInfoBuffer::new();
            let info = extension.get_info(&handle, index, &mut buffer).unwrap();
            assert_eq!(info.name, param.spec.name.as_bytes());
            assert_eq!(
                info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                !matches!(param.spec.role, Role::Latency | Role::Setup | Role::Link)
            );
            assert_eq!(info.flags.contains(ParamInfoFlags::IS_BYPASS), param.spec.id == "bypass");
        }
        assert!(
            extension.get_info(&handle, params.len() as u32, &mut ParamInfoBuffer::new()).is_none()
        );
    }
}
