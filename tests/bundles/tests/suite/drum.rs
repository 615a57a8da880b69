//! The Gate's learnt drum through its bundle: its sound, its notes, and how it is stored.

use crate::stored::{fixture, framed, unframed};
use crate::{factory_presets, gate};
use anyhow::Result;
use crossflux_cli::host::{Event, Plugin};
use crossflux_params::FullPreset;
use crossflux_testkit::audio::*;
use crossflux_testkit::kit::{LEARN_S, Microphone, Piece, taught};
use crossflux_testkit::player::{Player, prepared};
use serde_json::json;

#[test]
fn a_learnt_snare_keeps_its_ghost_notes_and_shuts_out_the_kit() -> Result<()> {
    let microphone = Microphone::on(Piece::Snare)?;
    let plugin = taught(&gate(), &microphone, &["Source=Sidechain"])?;
    let learnt = microphone.score(&mut Player::activate(plugin, RATE, 2)?)?;
    assert!(learnt.kept > 0.95 && learnt.shut > 0.95, "{learnt:?}");
    let plain = microphone.score(&mut Player::new(&gate(), 2, &["Source=Sidechain"])?)?;
    assert!(plain.shut < 0.1, "{plain:?}");
    Ok(())
}

#[test]
fn only_the_drums_hits_send_notes_and_a_ghost_note_is_soft() -> Result<()> {
    let microphone = Microphone::on(Piece::Snare)?;
    let mut player = Player::activate(taught(&gate(), &microphone, &[])?, RATE, 1)?;
    let (_, sent) = player.play_in_blocks(&microphone.heard(), None, &[], || 300)?;
    assert_eq!(sent.len(), 2 * microphone.own_times_s.len());
    for (pair, &time_s) in sent.chunks(2).zip(&microphone.own_times_s) {
        let [(time, Event::NoteOn(36, velocity)), (_, Event::NoteOff(36))] = *pair else {
            panic!("{pair:?}")
        };
        assert!(time.abs_diff(at(time_s + 0.01)) < at(0.015), "the hit at {time_s} s");
        let is_accent = peak(&microphone.own[at(time_s)..][..at(0.01)]) > 0.2;
        assert_eq!(velocity > 0.8, is_accent, "the hit at {time_s} s has {velocity}");
    }
    Ok(())
}

#[test]
fn the_microphone_presets_keep_the_accents_and_shut_out_far_more_than_the_defaults() -> Result<()> {
    let gate = gate();
    for piece in [Piece::Kick, Piece::Snare, Piece::Tom] {
        let microphone = Microphone::on(piece)?;
        let name = format!("{piece:?} microphone");
        let mut preset =
            factory_presets(&gate).into_iter().find(|preset| preset.name == name).unwrap();
        preset.values[gate.manifest.find("source")?] = 1.0;
        let score = microphone.score(&mut Player::with_values(&gate, 2, &preset.values)?)?;
        let plain = microphone.score(&mut Player::new(&gate, 2, &["Source=Sidechain"])?)?;
        assert!(score.kept > 0.65 && score.shut > plain.shut + 0.4, "{name}: {score:?}, {plain:?}");
    }
    Ok(())
}

#[test]
fn a_drum_that_comes_and_goes_while_it_plays_takes_effect_with_no_click() -> Result<()> {
    let microphone = Microphone::on(Piece::Snare)?;
    let (drum, _) = microphone.learn()?;
    let key = vec![microphone.heard()[0][..at(2.0)].to_vec()];
    // With an input of ones, the output is the gate's gain.
    let ones = generate(1, at(2.0), |_| 1.0);
    let mut player = Player::new(&gate(), 1, &["Source=Sidechain", "Attack=5"])?;
    let mut gains = Vec::new();
    let mut open_shares = Vec::new();
    for examples in [&[], drum.examples(), &[], drum.examples()] {
        player.plugin.set_drum(examples)?;
        let gain = player.play(&ones, Some(&key), &[])?.remove(0);
        open_shares.push(gain.iter().sum::<f32>() / gain.len() as f32);
        gains.extend(gain);
    }
    for pair in open_shares.chunks(2) {
        assert!(pair[1] < 0.5 * pair[0], "{open_shares:?}");
    }
    let steps: Vec<f32> = gains.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(peak(&steps[at(0.02)..]) < 0.01);
    Ok(())
}

#[test]
fn a_state_has_format_2_only_with_a_drum_and_a_damaged_drum_is_refused() -> Result<()> {
    let mut plain = Plugin::new(&gate())?;
    let plain_state = plain.save()?;
    assert_eq!(unframed(&plain_state)?["fields"]["format"], "1");

    let mut plugin = taught(&gate(), &Microphone::on(Piece::Snare)?, &[])?;
    let saved = plugin.save()?;
    let state = unframed(&saved)?;
    assert_eq!(state["fields"]["format"], "2");
    let drum = state["fields"]["drum"].as_str().unwrap();
    for (field, text) in
        [("drum", &drum[..drum.len() - 1]), ("drum", &drum.repeat(9)), ("format", "3")]
    {
        let mut damaged = state.clone();
        damaged["fields"][field] = json!(text);
        assert!(plugin.load(&framed(damaged.to_string().as_bytes())).is_err());
        assert_eq!(unframed(&plugin.save()?)?, state);
    }

    plugin.load(&plain_state)?;
    assert_eq!(unframed(&plugin.save()?)?, unframed(&plain_state)?);
    Ok(())
}

/// The gain on the first 30 ms of each hit after the learning: the drum's, and then the spill's.
fn gains_db(plugin: Plugin, microphone: &Microphone) -> Result<Vec<f64>> {
    let heard = microphone.heard();
    let gated = Player::activate(plugin, RATE, 1)?.render(&heard, None)?;
    let times_s = microphone.own_times_s.iter().chain(&microphone.spill_times_s);
    let gain_db = |&time_s: &f64| {
        let attack = at(time_s)..at(time_s + 0.03);
        level_db(&gated[0][attack.clone()], &heard[0][attack])
    };
    Ok(times_s.filter(|&&time_s| time_s > LEARN_S).map(gain_db).collect())
}

#[test]
fn a_stored_drum_opens_whole_and_keeps_its_sound() -> Result<()> {
    let gate = gate();
    let microphone = Microphone::on(Piece::Snare)?;
    let mut from_state = Plugin::new(&gate)?;
    from_state.load(&framed(&std::fs::read(fixture("gate", "state-2.json"))?))?;

    let full = FullPreset::read(&fixture("gate", "preset-2.txt"), &gate.manifest)?;
    let mut from_preset = prepared(&gate, &[])?;
    from_preset.set_drum(&full.drum)?;
    for (index, &value) in full.preset.values.iter().enumerate() {
        from_preset.set(index, value)?;
    }

    let recorded = std::fs::read_to_string(fixture("gate", "gains-2.txt"))?;
    let recorded: Vec<f64> = recorded.lines().map(str::parse).collect::<Result<_, _>>()?;
    for plugin in [from_state, from_preset] {
        let gains_db = gains_db(plugin, &microphone)?;
        assert_eq!(gains_db.len(), recorded.len());
        for (gain_db, recorded_db) in gains_db.into_iter().zip(&recorded) {
            assert!((gain_db - recorded_db).abs() < 0.1, "{gain_db} dB, and not {recorded_db}");
        }
    }
    Ok(())
}
