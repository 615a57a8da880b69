use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};

/// A MIDI note. Channels run from 0 to 15, keys from 0 to 127, and velocity from above 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    On {
        channel: u8,
        key: u8,
        velocity: f32,
    },
    /// `None` stands for every channel or key.
    Off {
        channel: Option<u8>,
        key: Option<u8>,
    },
}

impl Note {
    pub(crate) fn from_event(event: NoteEvent<()>) -> Option<Self> {
        match event {
            NoteEvent::NoteOn { channel, key, velocity, .. } if velocity > 0.0 => Some(Self::On {
                channel: channel.number().unwrap_or(0),
                key: key.number()?,
                velocity,
            }),
            NoteEvent::NoteOn { channel, key, .. }
            | NoteEvent::NoteOff { channel, key, .. }
            | NoteEvent::Choke { channel, key, .. } => {
                Some(Self::Off { channel: channel.number(), key: key.number() })
            }
            _ => None,
        }
    }
}

/// The notes that are down.
#[derive(Clone, Copy, Default)]
pub struct HeldNotes([u128; 16]);

impl HeldNotes {
    pub fn any(&self) -> bool {
        self.0 != [0; 16]
    }

    pub fn play(&mut self, note: Note) {
        match note {
            Note::On { channel, key, .. } => self.0[usize::from(channel % 16)] |= 1 << (key % 128),
            Note::Off { channel, key } => self.release(channel, key, |_, _| {}),
        }
    }

    fn release(&mut self, channel: Option<u8>, key: Option<u8>, mut each: impl FnMut(u8, u8)) {
        let wanted = key.map_or(u128::MAX, |key| 1 << (key % 128));
        for (number, keys) in
            (0..).zip(&mut self.0).filter(|(n, _)| channel.is_none_or(|c| c == *n))
        {
            while *keys & wanted != 0 {
                let key = (*keys & wanted).trailing_zeros() as u8;
                *keys &= !(1 << key);
                each(number, key);
            }
        }
    }

    /// Plays a note, and gives `send` its events. Only a note that is down gets a note-off.
    pub(crate) fn send(&mut self, note: Note, timing: usize, mut send: impl FnMut(NoteEvent<()>)) {
        let (timing, voice_id) = (timing as u32, VoiceID::Wildcard);
        match note {
            Note::On { channel, key, velocity } => {
                self.play(note);
                let (channel, key) = (Channel::Number(channel), Key::Number(key));
                send(NoteEvent::NoteOn { timing, voice_id, channel, key, velocity });
            }
            Note::Off { channel, key } => self.release(channel, key, |channel, key| {
                let (channel, key) = (Channel::Number(channel), Key::Number(key));
                send(NoteEvent::NoteOff { timing, voice_id, channel, key, velocity: 0.0 });
            }),
        }
    }
}
