//! Crossflux Gate: keeps, removes or reshapes attacks by spectral change, at any loudness.
//!
//! The processor is `shared_dsp::effects::gate`. This crate declares its parameters, connects it to
//! MIDI in both directions, and draws it. `docs/gate.md` is the manual.

mod editor;
mod params;
mod remote;

use crossflux_params::{Duty, Spec};
use crossflux_shell::{ClapFeature, HeldNotes, Midi, Note, Product, RemotePage, Vst3SubCategory};
use editor::{GateReading, GateView};
use params::GateParams;
use shared_dsp::effects::gate::drum::Drum;
use shared_dsp::effects::gate::{Gate, GateSettings, Hit, Listen, MAX_LOOKAHEAD_S};

struct GatePlugin {
    params: GateParams,
    gate: Gate,
    settings: GateSettings,
    held_notes: HeldNotes,
    /// Whether `Note In` is on, so that a held note opens the gate.
    notes_open_it: bool,
    /// The MIDI key that a hit plays. It is `None` while `Note Out` is off.
    hit_key: Option<u8>,
}

impl Product for GatePlugin {
    const ID: &'static str = "gate";
    const CLAP_ID: &'static str = "org.crossflux.gate";
    const VST3_ID: [u8; 16] = *b"CrossfluxGate\0\0\0";

    const NAME: &'static str = "Crossflux Gate";
    const DESCRIPTION: &'static str = env!("CARGO_PKG_DESCRIPTION");
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Gate,
        ClapFeature::TransientShaper,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];
    const VST3_CATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Dynamics];
    const DUTY: Duty = Duty::KeyedEffect;
    const MIDI: Midi = Midi::NotesInAndOut;
    const PRESETS: &'static [&'static str] = &[
        include_str!("../presets/tight-drum-room.txt"),
        include_str!("../presets/drum-punch.txt"),
        include_str!("../presets/more-room.txt"),
        include_str!("../presets/kick-only.txt"),
        include_str!("../presets/staccato-plucks.txt"),
        include_str!("../presets/bowed-swell.txt"),
        include_str!("../presets/softer-pick.txt"),
        include_str!("../presets/sidechain-chop.txt"),
        include_str!("../presets/sidechain-duck.txt"),
        include_str!("../presets/kick-microphone.txt"),
        include_str!("../presets/snare-microphone.txt"),
        include_str!("../presets/tom-microphone.txt"),
    ];
    const REMOTE_PAGES: &'static [RemotePage] = remote::PAGES;
    const MAX_LATENCY_S: f32 = MAX_LOOKAHEAD_S;
    const REMOTE_STRIDE: u32 = 4;

    type Params = GateParams;
    type View = GateView;

    fn declare(specs: &mut Vec<Spec>) -> GateParams {
        GateParams::declare(specs)
    }

    fn activate(params: GateParams, sample_rate: f32, channels: usize) -> Self {
        Self {
            params,
            gate: Gate::new(sample_rate, channels),
            settings: GateSettings::default(),
            held_notes: HeldNotes::default(),
            notes_open_it: false,
            hit_key: None,
        }
    }

    fn configure(&mut self, values: &[f32]) {
        self.settings = self.params.settings(values);
        self.notes_open_it = self.params.note_in.get(values);
        if !self.notes_open_it {
            // Switching `Note In` off thus frees a note whose Note Off never came.
            self.held_notes = HeldNotes::default();
        }
        self.hit_key = if self.params.note_out.get(values) {
            Some(self.params.note.get(values) as u8)
        } else {
            None
        };
    }

    fn replace_drum(&mut self, drum: Drum) -> Drum {
        self.gate.replace_drum(drum)
    }

    fn latency(&self) -> usize {
        self.gate.latency(&self.settings)
    }

    fn is_monitoring(&self) -> bool {
        self.settings.listen != Listen::Output
    }

    fn reset(&mut self) {
        self.gate.reset();
        self.held_notes = HeldNotes::default();
    }

    fn note(&mut self, note: Note) {
        if self.notes_open_it {
            self.held_notes.play(note);
        }
    }

    fn process(
        &mut self,
        key: &[&[f32]],
        audio: &mut [&mut [f32]],
        mut send: impl FnMut(usize, Note),
    ) {
        self.settings.forced_open = self.held_notes.any();
        self.gate.process(&self.settings, key, audio, |at, hit| match hit {
            Hit::Start { velocity } => {
                if let Some(key) = self.hit_key {
                    send(at, Note::On { channel: 0, key, velocity });
                }
            }
            // This ends whichever note is down, because `Note` may have changed since the hit began.
            Hit::End => send(at, Note::Off { channel: None, key: None }),
        });
    }

    fn take_reading(&mut self) -> GateReading {
        let reading = self.gate.take_reading();
        GateReading {
            flux: reading.flux,
            openness: reading.openness,
            attack: reading.attack,
            forced: self.settings.forced_open,
        }
    }
}

crossflux_shell::export!(GatePlugin);
