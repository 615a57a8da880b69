//! A drum's microphone with the rest of the kit spilling into it, generated from `hits.flac`.
//!
//! The drum and its spill are known apart, so a gate can be scored on each. Every hit of a piece is
//! one recording at another level and pitch, which is easier for a gate than a real kit is.

use crate::audio::{Audio, RATE, at, level_db, recording};
use crate::player::{Player, prepared};
use anyhow::{Context, Result};
use crossflux_cli::bundle::Bundle;
use crossflux_cli::host::Plugin;
use crossflux_cli::learn::decay_values;
use crossflux_cli::wav_writer::WavWriter;
use fastrand::Rng;
use shared_dsp::effects::gate::drum::{Decay, Drum, Lesson, Take};
use std::path::Path;

/// A gate learns from this much of a take, and is scored on the rest.
pub const LEARN_S: f64 = 11.0;
const TAKE_S: f64 = 23.0;
/// A sixteenth note at 100 beats a minute.
const STEP_S: f64 = 0.15;
/// The time from one hit to the next in `hits.flac`.
const SPACING_S: f64 = 0.6;
/// The part of a hit by which it is scored.
const ATTACK_S: f64 = 0.03;
/// Spill is scored only this long after one of the drum's hits, when the drum has rung out.
const RING_S: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    Kick,
    Snare,
    Tom,
    HiHat,
}

/// What one piece plays.
struct Part {
    piece: Piece,
    /// The place of its hit in `hits.flac`.
    place: usize,
    /// Two bars of sixteenths: `X` is a hard hit, and `o` a soft one.
    pattern: &'static str,
    /// The peak of its hard hits in the other pieces' microphones, against that of their own.
    spill_db: f64,
}

const PARTS: [Part; 4] = [
    Part {
        piece: Piece::Kick,
        place: 0,
        pattern: "X.......X.o.....X.......X.......",
        spill_db: -13.0,
    },
    Part {
        piece: Piece::Snare,
        place: 5,
        pattern: "....X..o....X.......X..o....X...",
        spill_db: -12.0,
    },
    Part {
        piece: Piece::Tom,
        place: 10,
        pattern: "..............X..............oX.",
        spill_db: -15.0,
    },
    Part {
        piece: Piece::HiHat,
        place: 3,
        pattern: "X.X.o.X.X.X.o.o.X.X.o.X.X.X.o...",
        spill_db: -9.0,
    },
];
/// A soft hit is this far below a hard one, and so quieter than the loudest spill.
const SOFT_DB: f64 = -16.0;

/// What a close microphone hears, in mono at [`RATE`].
pub struct Microphone {
    pub own: Vec<f32>,
    pub spill: Vec<f32>,
    pub own_times_s: Vec<f64>,
    pub spill_times_s: Vec<f64>,
}

/// Shares from 0 to 1.
#[derive(Debug)]
pub struct Score {
    /// Of the drum's hits, those that lose under 3 dB.
    pub kept: f64,
    /// Of the spill's hits that are clear of the drum, those that lose over 20 dB.
    pub shut: f64,
}

impl Microphone {
    pub fn on(piece: Piece) -> Result<Self> {
        let hits = recording("hits", 1)?.remove(0);
        let silence = vec![0.0; at(TAKE_S)];
        let mut microphone = Self {
            own: silence.clone(),
            spill: silence,
            own_times_s: Vec::new(),
            spill_times_s: Vec::new(),
        };
        let mut rng = Rng::with_seed(1);
        let steps = ((TAKE_S - 2.0 * SPACING_S) / STEP_S) as usize;
        for part in &PARTS {
            let hit = &hits[at(SPACING_S * part.place as f64)..][..at(SPACING_S)];
            for (step, stroke) in part.pattern.chars().cycle().take(steps).enumerate() {
                let stroke_db = match stroke {
                    'X' => 0.0,
                    'o' => SOFT_DB,
                    _ => continue,
                };
                // No two hits of a player have the same time, strength and pitch.
                let time_s = 0.3 + STEP_S * step as f64 + 0.016 * rng.f64();
                let hit_db = stroke_db - 4.0 * rng.f64();
                let speed = 0.99 + 0.02 * rng.f64();
                if part.piece == piece {
                    add(&mut microphone.own[at(time_s)..], hit, hit_db, speed);
                    microphone.own_times_s.push(time_s);
                } else {
                    add(&mut microphone.spill[at(time_s)..], hit, hit_db + part.spill_db, speed);
                    microphone.spill_times_s.push(time_s);
                }
            }
        }
        Ok(microphone)
    }

    /// The drum and the spill together.
    pub fn heard(&self) -> Audio {
        vec![self.own.iter().zip(&self.spill).map(|(own, spill)| own + spill).collect()]
    }

    /// Writes the first `seconds` of what it hears as a WAV file.
    pub fn write(&self, path: &Path, seconds: f64) -> Result<()> {
        let mut writer = WavWriter::create(path, RATE as u32, 1)?;
        writer.write(&self.heard(), 0..at(seconds))?;
        writer.finish()
    }

    /// Learns the drum from the first [`LEARN_S`], with no help.
    pub fn learn(&self) -> Result<(Drum, Decay)> {
        let mut take = Take::new(RATE as f32, 0.0);
        take.hear(&[&self.heard()[0][..at(LEARN_S)]]);
        let drum = Drum::new(&Lesson::guessed(&take)?.examples);
        let decay = Decay::measure(&take, &drum).context("the drum is not in its own take")?;
        Ok((drum, decay))
    }

    /// Scores a stereo Gate whose `Source` is the sidechain, on what follows [`LEARN_S`]. The
    /// microphone is its key, and the drum and the spill each go through one channel.
    pub fn score(&self, gate: &mut Player) -> Result<Score> {
        let key = vec![self.heard().remove(0); 2];
        let gated = gate.render(&vec![self.own.clone(), self.spill.clone()], Some(&key))?;
        Ok(self.score_of(&gated[0], &gated[1]))
    }

    /// Scores what a gate has left of the drum and of the spill.
    pub fn score_of(&self, gated_own: &[f32], gated_spill: &[f32]) -> Score {
        let gain_db = |after: &[f32], before: &[f32], time_s: f64| {
            let attack = at(time_s)..at(time_s + ATTACK_S);
            level_db(&after[attack.clone()], &before[attack])
        };
        let is_clear = |time_s: f64| {
            let near_s = time_s - RING_S..time_s + 2.0 * ATTACK_S;
            !self.own_times_s.iter().any(|own_s| near_s.contains(own_s))
        };
        let own_times_s = self.own_times_s.iter().copied();
        let spill_times_s = self.spill_times_s.iter().copied().filter(|&time_s| is_clear(time_s));
        Score {
            kept: share(own_times_s, |time_s| gain_db(gated_own, &self.own, time_s) > -3.0),
            shut: share(spill_times_s, |time_s| gain_db(gated_spill, &self.spill, time_s) < -20.0),
        }
    }
}

/// A Gate with `settings` that has learnt the microphone's drum and its times. It is not yet active.
pub fn taught(gate: &Bundle, microphone: &Microphone, settings: &[&str]) -> Result<Plugin> {
    let (drum, decay) = microphone.learn()?;
    let mut plugin = prepared(gate, settings)?;
    plugin.set_drum(drum.examples())?;
    for (index, value) in decay_values(&gate.manifest, &decay)? {
        plugin.set(index, value)?;
    }
    Ok(plugin)
}

/// The share of the times after [`LEARN_S`] that pass.
fn share(times_s: impl Iterator<Item = f64>, passes: impl Fn(f64) -> bool) -> f64 {
    let scored: Vec<f64> = times_s.filter(|&time_s| time_s > LEARN_S).collect();
    assert!(!scored.is_empty());
    scored.iter().filter(|&&time_s| passes(time_s)).count() as f64 / scored.len() as f64
}

/// Adds `hit` to the start of `track`, played at `speed`.
fn add(track: &mut [f32], hit: &[f32], gain_db: f64, speed: f64) {
    let gain = 10f64.powf(gain_db / 20.0) as f32;
    for (index, sample) in track.iter_mut().enumerate() {
        let position = index as f64 * speed;
        let Some(&[before, after, ..]) = hit.get(position as usize..) else { break };
        *sample += gain * (before + (after - before) * position.fract() as f32);
    }
}
