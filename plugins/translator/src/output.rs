//! One output: a value in, and messages out when it changes.

use crate::params::Kind;
use crossflux_shell::Note;

/// A note goes down above the second of these, and up again below the first.
const NOTE_LEVELS: [f32; 2] = [0.4, 0.5];
const MELODY_KEYS: f32 = 24.0;
/// A melody keeps its note until the value is this many keys away, and rests below this value.
const MELODY_GRIP: f32 = 0.75;
const MELODY_REST: f32 = 0.01;
const MELODY_VELOCITY: f32 = 0.8;
/// OSC values are rounded to this many steps.
const OSC_STEPS: f32 = 1000.0;
/// Controllers from here up are channel mode messages.
const LAST_CONTROLLER: u8 = 119;

/// Where an output goes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Address {
    pub kind: Kind,
    pub channel: u8,
    pub number: u8,
    pub osc: bool,
}

#[derive(Default)]
pub struct Output {
    pub value: f32,
    address: Address,
    /// The last MIDI value and OSC step sent; `None` if the next is due whatever it is.
    midi: Option<u16>,
    osc: Option<u16>,
    /// The note that is down, with its channel.
    sounding: Option<(u8, u8)>,
    /// The note that a stop has ended, which is not played again until another or none has been due.
    stopped: Option<u8>,
    /// The next message is for a host to learn from.
    teaching: bool,
    /// An output that has never left 0 says nothing, so that a new Translator turns no one's knobs.
    has_moved: bool,
    /// Samples until it may send again.
    pub wait: usize,
}

impl Output {
    /// Its next values are sent even if they are the last ones.
    pub fn repeat(&mut self) {
        (self.midi, self.osc, self.has_moved, self.teaching) = (None, None, true, true);
    }

    pub fn stop(&mut self, send: &mut impl FnMut(Note)) {
        self.stopped = self.sounding.map(|(_, key)| key).or(self.stopped);
        self.release(send);
    }

    /// The shell has ended its note.
    pub fn reset(&mut self) {
        (self.midi, self.osc, self.sounding, self.wait) = (None, None, None, 0);
    }

    fn release(&mut self, send: &mut impl FnMut(Note)) {
        if let Some((channel, key)) = self.sounding.take() {
            send(Note::Off { channel: Some(channel), key: Some(key) });
        }
    }

    pub fn set_address(&mut self, address: Address, send: &mut impl FnMut(Note)) {
        if std::mem::replace(&mut self.address, address) != address {
            self.release(send);
            (self.midi, self.osc) = (None, None);
        }
    }

    /// Sends what has changed, and says whether anything had.
    pub fn send(&mut self, send: &mut impl FnMut(Note), mut send_osc: impl FnMut(f32)) -> bool {
        self.has_moved |= self.value > 0.0;
        if !self.has_moved {
            return false;
        }
        let (value, Address { kind, channel, number, osc }) = (self.value, self.address);
        let is_new = |last: &mut Option<u16>, steps: f32| {
            let step = (value * steps).round() as u16;
            (last.replace(step) != Some(step)).then_some(step)
        };
        let step = is_new(&mut self.osc, OSC_STEPS).filter(|_| osc);
        step.into_iter().for_each(|step| send_osc(f32::from(step) / OSC_STEPS));
        let control =
            |number: u8, value: u16| Note::Control { channel, number, value: value as u8 & 0x7f };
        let midi = match kind {
            Kind::Controller => is_new(&mut self.midi, 127.0)
                .map(|step| send(control(number.min(LAST_CONTROLLER), step))),
            Kind::FineController => is_new(&mut self.midi, 16_383.0).map(|step| {
                send(control(number % 32, step >> 7));
                send(control(number % 32 + 32, step));
            }),
            Kind::Bend => {
                is_new(&mut self.midi, 16_383.0).map(|value| send(Note::Wheel { channel, value }))
            }
            Kind::Note | Kind::Melody => self.play(send),
            Kind::Off => None,
        };
        self.teaching = false;
        step.is_some() || midi.is_some()
    }

    fn play(&mut self, send: &mut impl FnMut(Note)) -> Option<()> {
        let (Address { kind, channel, number, .. }, down) =
            (self.address, self.sounding.map(|(_, key)| key));
        let (wanted, velocity) = if self.teaching {
            (down.is_none().then_some(number), MELODY_VELOCITY)
        } else if kind == Kind::Note {
            ((self.value > NOTE_LEVELS[usize::from(down.is_none())]).then_some(number), self.value)
        } else {
            let exact = (f32::from(number) + self.value * MELODY_KEYS).min(127.0);
            let key = down
                .filter(|&key| (f32::from(key) - exact).abs() < MELODY_GRIP)
                .unwrap_or(exact.round() as u8);
            ((self.value > MELODY_REST).then_some(key), MELODY_VELOCITY)
        };
        self.stopped = self.stopped.filter(|&key| wanted == Some(key) && !self.teaching);
        let wanted = wanted.filter(|_| self.stopped.is_none());
        (wanted != down).then(|| {
            self.release(send);
            self.sounding = wanted.map(|key| (channel, key));
            wanted.into_iter().for_each(|key| send(Note::On { channel, key, velocity }));
        })
    }
}
