//! The Gate's parameters, and the processor's settings that follow from them.

use crossflux_params::{Choice, Number, Options, Purpose, Role, Switch, Unit, parameters};
use shared_dsp::effects::gate::drum::Decay;
use shared_dsp::effects::gate::{
    BANDS, Detector, GateSettings, HIGH_OFF_HZ, LOW_OFF_HZ, Listen, Mode,
};
use std::ops::RangeInclusive;

/// The top of `Range`. There the knob reads "Silence", and a closed gate mutes the sound entirely.
const SILENCE_DB: f32 = 100.0;

/// The range of each band's length. With the knob's curve of 3, its middle is 100 %.
const LENGTHS: RangeInclusive<f32> = 0.0..=800.0;

const MODES: Options<Mode> = &[
    (Mode::Gate, "gate", "Gate"),
    (Mode::Suppress, "suppress", "Suppress"),
    (Mode::Shape, "shape", "Shape"),
];

const DETECTORS: Options<Detector> = &[
    (Detector::Rising, "rising", "Rising flux"),
    (Detector::PlainRise, "plain_rise", "Plain rise"),
    (Detector::Paper, "paper", "Paper flux"),
    (Detector::SecondOrder, "second_order", "Second order"),
    (Detector::Dissonance, "dissonance", "Dissonance"),
];

/// The value says whether the channels are linked.
const STEREO: Options<bool> = &[(true, "linked", "Linked"), (false, "independent", "Independent")];

const LISTENS: Options<Listen> = &[
    (Listen::Output, "output", "Output"),
    (Listen::Removed, "removed", "Removed"),
    (Listen::Key, "key", "Key"),
];

parameters! {
    pub struct GateParams {
        threshold: Number = number("threshold", "Threshold", 0.3, 0.0..=1.0, Unit::None)
            .help("How much the spectrum must change to open the gate. Loudness does not matter."),
        mode: Choice<Mode> = choice("mode", "Mode", MODES)
            .help("Gate keeps attacks, Suppress removes them, and Shape gives attacks and sustain a gain each."),
        detector: Choice<Detector> = choice("detector", "Detector", DETECTORS)
            .help("The kind of change that opens the gate: attacks, any change, uneven change, or roughness."),
        sharpness: Number = number("sharpness", "Sharpness", 40.0, 2.0..=200.0, Unit::None).curve(2.0)
            .help("High values switch at the threshold; low ones fade in around it."),
        smoothing: Number = number("smoothing", "Smoothing", 2.0, 0.1..=100.0, Unit::Milliseconds).curve(4.0)
            .help("Steadies the detector, at the cost of opening later."),
        low: Number = number("low", "Low", LOW_OFF_HZ, LOW_OFF_HZ..=12_800.0, Unit::Hertz).curve(4.0).min_label("Off")
            .help("The detector ignores sound below this. The audio itself is not filtered."),
        high: Number = number("high", "High", HIGH_OFF_HZ, 60.0..=HIGH_OFF_HZ, Unit::Hertz).curve(4.0).max_label("Off")
            .help("The detector ignores sound above this. The audio itself is not filtered."),
        floor: Number = number("floor", "Floor", -70.0, -120.0..=0.0, Unit::Decibels)
            .help("Raise it to reject spill. With the default Detector and Threshold, hits more than about 17 dB below this are ignored; the display gives the level."),
        memory: Number = number("memory", "Memory", 150.0, 0.0..=1000.0, Unit::Milliseconds).curve(2.0)
            .help("Rising flux ignores a swell back to a level it remembers. Shorten it for very fast playing."),
        hysteresis: Number = number("hysteresis", "Hysteresis", 0.0, 0.0..=90.0, Unit::Percent)
            .help("Once open, the gate closes only this far below the threshold."),
        linked: Choice<bool> = choice("stereo", "Stereo", STEREO)
            .help("Linked opens both channels together, which keeps the image; Independent gates each alone."),
        attack: Number = number("attack", "Attack", 0.5, 0.05..=500.0, Unit::Milliseconds).curve(5.0)
            .help("How quickly the gate opens."),
        hold: Number = number("hold", "Hold", 20.0, 0.0..=2000.0, Unit::Milliseconds).curve(4.0)
            .help("How long it stays open after the change has passed."),
        release: Number = number("release", "Release", 20.0, 1.0..=5000.0, Unit::Milliseconds).curve(4.0)
            .help("How quickly it closes: the time in which it falls by 8.7 dB."),
        range: Number = number("range", "Range", 60.0, 0.0..=SILENCE_DB, Unit::Decibels).max_label("Silence")
            .help("How far Gate and Suppress turn the sound down."),
        attack_gain: Number = number("attack_gain", "Attack Gain", 6.0, -24.0..=24.0, Unit::Decibels)
            .help("In Shape mode, the gain of attacks."),
        sustain_gain: Number = number("sustain_gain", "Sustain Gain", 0.0, -24.0..=24.0, Unit::Decibels)
            .help("In Shape mode, the gain of everything between attacks."),
        lookahead: Number = number("lookahead", "Lookahead", 10.0, 0.0..=20.0, Unit::Milliseconds).role(Role::Latency)
            .help("Delays the audio so that the gate is open before the attack. This is the latency."),
        listen: Choice<Listen> = choice("listen", "Listen", LISTENS).role(Role::Monitor)
            .help("Hear the output, what was removed, or the filtered key that the detector hears."),
        note_in: Switch = switch("note_in", "Note In", true)
            .help("Any MIDI note holds the gate open."),
        note_out: Switch = switch("note_out", "Note Out", true)
            .help("Sends a MIDI note for each opening, with the hit's level as its velocity."),
        note: Number = number("note", "Note", 36.0, 0.0..=127.0, Unit::None).whole()
            .help("The note sent, on channel 1. In General MIDI, 36 is the kick and 38 the snare."),
        drum_match: Number = number("match", "Match", 50.0, 0.0..=100.0, Unit::Percent).purpose(Purpose::DrumMatch).edition(1)
            .help("How like the learnt drum a hit must be. Lower it to keep more ghost notes, and raise it to shut out more spill."),
        trim: Number = number("trim", "Trim", 0.0, -12.0..=12.0, Unit::Decibels).edition(1)
            .help("Makes up for a change of level since the drum was learnt: +6 dB if the track is now 6 dB quieter. The sound keeps its level."),
        bass_length: Number = number("bass_length", "Bass Length", 100.0, LENGTHS, Unit::Percent).curve(3.0).min_label("Off").edition(1)
            .help("Scales Hold and Release below 200 Hz. At Off it stays shut, but the bands overlap."),
        low_mid_length: Number = number("low_mid_length", "Low Mid Length", 100.0, LENGTHS, Unit::Percent).curve(3.0).min_label("Off").edition(1)
            .help("Scales Hold and Release from 200 to 500 Hz. At Off it stays shut, but the bands overlap."),
        mid_length: Number = number("mid_length", "Mid Length", 100.0, LENGTHS, Unit::Percent).curve(3.0).min_label("Off").edition(1)
            .help("Scales Hold and Release from 500 to 1200 Hz. At Off it stays shut, but the bands overlap."),
        high_mid_length: Number = number("high_mid_length", "High Mid Length", 100.0, LENGTHS, Unit::Percent).curve(3.0).min_label("Off").edition(1)
            .help("Scales Hold and Release from 1.2 to 3 kHz. At Off it stays shut, but the bands overlap."),
        treble_length: Number = number("treble_length", "Treble Length", 100.0, LENGTHS, Unit::Percent).curve(3.0).min_label("Off").edition(1)
            .help("Scales Hold and Release above 3 kHz. At Off it stays shut, but the bands overlap."),
    }
}

impl GateParams {
    /// The length of each band, from the lowest.
    pub fn lengths(&self) -> [Number; BANDS] {
        [
            self.bass_length,
            self.low_mid_length,
            self.mid_length,
            self.high_mid_length,
            self.treble_length,
        ]
    }

    /// The index and the value of each parameter that a drum's decay sets.
    pub fn values_for(&self, decay: &Decay) -> impl Iterator<Item = (usize, f32)> {
        let times = [(self.hold, decay.hold_s), (self.release, decay.release_s)];
        let all = times.into_iter().chain(self.lengths().into_iter().zip(decay.lengths));
        all.map(|(parameter, amount)| (parameter.index, parameter.value_of(amount).round()))
    }

    pub fn settings(&self, values: &[f32]) -> GateSettings {
        let mut settings = GateSettings::default();
        settings.mode = self.mode.get(values);
        settings.detector = self.detector.get(values);
        settings.listen = self.listen.get(values);
        settings.linked = self.linked.get(values);
        settings.low_hz = self.low.get(values);
        settings.high_hz = self.high.get(values);
        settings.floor_db = self.floor.get(values);
        settings.memory_s = self.memory.get(values);
        settings.threshold = self.threshold.get(values);
        settings.sharpness = self.sharpness.get(values);
        settings.smoothing_s = self.smoothing.get(values);
        settings.hysteresis = self.hysteresis.get(values);
        settings.attack_s = self.attack.get(values);
        settings.hold_s = self.hold.get(values);
        settings.release_s = self.release.get(values);
        let range_db = self.range.get(values);
        settings.range_db = if range_db >= SILENCE_DB { f32::INFINITY } else { range_db };
        settings.attack_gain_db = self.attack_gain.get(values);
        settings.sustain_gain_db = self.sustain_gain.get(values);
        settings.lookahead_s = self.lookahead.get(values);
        settings.lengths = self.lengths().map(|length| length.get(values));
        settings.drum_match = self.drum_match.get(values);
        settings.drum_trim_db = self.trim.get(values);
        settings
    }
}
