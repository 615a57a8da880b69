use crate::{HeldNotes, Note};
use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};

/// The notes that a plugin has sent. Only one that is down gets a note-off, and none is left without.
#[derive(Default)]
pub(crate) struct SentNotes {
    down: HeldNotes,
    /// Those whose note-off the host had no room for.
    owed: HeldNotes,
}

impl SentNotes {
    pub fn any(&self) -> bool {
        self.down.any() || self.owed.any()
    }

    /// Plays a note. `send` takes each event, and says whether the host did.
    pub fn play(&mut self, note: Note, timing: usize, mut send: impl FnMut(NoteEvent<()>) -> bool) {
        if let Note::Off { channel, key } = note {
            let hold = |channel, key| self.owed.play(Note::On { channel, key, velocity: 1.0 });
            self.down.release(channel, key, hold);
        }
        self.pay(timing, &mut send);
        // The framework turns these shares back into whole numbers, by rounding in one place and by
        // cutting off in another. A quarter of a step more suits both.
        let share = |value: u16, most: f32| ((f32::from(value) + 0.25) / most).min(1.0);
        if let Note::Control { channel, number, value } = note {
            send(NoteEvent::MidiCC {
                timing: timing as u32,
                channel,
                cc: number,
                value: share(value.into(), 127.0),
            });
        } else if let Note::Wheel { channel, value } = note {
            send(NoteEvent::MidiPitchBend {
                timing: timing as u32,
                channel,
                value: share(value, 16_383.0),
            });
        }
        if let Note::On { channel, key, velocity } = note {
            let (channel, key) = (Channel::Number(channel), Key::Number(key));
            let (timing, voice_id) = (timing as u32, VoiceID::Wildcard);
            if send(NoteEvent::NoteOn { timing, voice_id, channel, key, velocity }) {
                self.down.play(note);
            }
        }
    }

    /// Sends the note-offs that are owed.
    pub fn pay(&mut self, timing: usize, mut send: impl FnMut(NoteEvent<()>) -> bool) {
        std::mem::take(&mut self.owed).release(None, None, |channel, key| {
            let note = Note::On { channel, key, velocity: 1.0 };
            let (channel, key) = (Channel::Number(channel), Key::Number(key));
            let (timing, voice_id) = (timing as u32, VoiceID::Wildcard);
            if !send(NoteEvent::NoteOff { timing, voice_id, channel, key, velocity: 0.0 }) {
                self.owed.play(note);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_off_that_the_host_refuses_is_sent_again_once() {
        let (mut notes, mut received) = (SentNotes::default(), Vec::new());
        notes.play(Note::On { channel: 2, key: 60, velocity: 1.0 }, 0, |_| true);
        notes.play(Note::Off { channel: None, key: None }, 5, |_| false);
        assert!(notes.any());
        for _ in 0..2 {
            notes.pay(0, |event| (received.push(Note::all_from(event).next()), true).1);
        }
        assert_eq!(received, [Some(Note::Off { channel: Some(2), key: Some(60) })]);
        assert!(!notes.any());
    }
}
