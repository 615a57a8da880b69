use super::dialect::{Dialect, Field};
use super::{CHANNELS, PORTS};
use crate::packet::counted;
use crate::{SharedFloat, WIDTH, word_of};
use rosc::{OscMessage, OscPacket, OscType};
use shared_dsp::features::{Feature, PITCH_LIMITS_HZ};
use std::net::{IpAddr, UdpSocket};
use std::time::{Duration, Instant};

/// More than any dialect sends, and little enough that no nesting can exhaust the stack.
const MAX_BYTES: usize = 2048;
const MAX_DEPTH: usize = 4;
/// A flood is read this far at a time. The system drops the rest.
const MAX_BURST: usize = 64;
/// A sender of this many values in one packet is a stream, and has gone once it stops for this long.
/// A single value, as from a slider, stays.
const STREAM_VALUES: usize = 8;
const STREAM_TIMEOUT: Duration = Duration::from_secs(1);

/// The latest packet of each channel, for the audio thread.
pub struct Inbox([[SharedFloat; WIDTH]; CHANNELS]);

impl Default for Inbox {
    fn default() -> Self {
        Self(std::array::from_fn(|_| std::array::from_fn(|_| SharedFloat::default())))
    }
}

impl Inbox {
    #[inline]
    pub fn word(&self, channel: usize, index: usize) -> f32 {
        self.0[channel % CHANNELS][index % WIDTH].get()
    }

    /// Counts stay, since a change of one is a firing.
    fn clear(&self, channel: usize) {
        let is_count =
            |index: usize| Feature::ALL.get(index).is_some_and(|feature| feature.is_trigger());
        (0..WIDTH)
            .filter(|&index| !is_count(index))
            .for_each(|index| self.0[channel][index].set(0.0));
    }
}

/// Turns datagrams into an inbox's values.
#[derive(Default)]
pub(crate) struct Decoder {
    /// By channel, the triggers that are up, as bits.
    high: [u64; CHANNELS],
    /// By channel, the values in the current packet, and when a stream was last heard.
    values: [usize; CHANNELS],
    streamed: [Option<Instant>; CHANNELS],
}

fn number(argument: &OscType) -> Option<f32> {
    let value = match *argument {
        OscType::Float(x) => x,
        OscType::Double(x) => x as f32,
        OscType::Int(x) => x as f32,
        OscType::Bool(x) => x.into(),
        _ => return None,
    };
    value.is_finite().then_some(value)
}

fn channel(text: &str) -> Option<usize> {
    text.parse::<usize>().ok()?.checked_sub(1).filter(|&channel| channel < CHANNELS)
}

impl Decoder {
    /// Whatever is not understood is dropped.
    pub fn take(&mut self, datagram: &[u8], inbox: &Inbox, now: Instant) {
        if datagram.len() <= MAX_BYTES
            && let Ok((_, packet)) = rosc::decoder::decode_udp(datagram)
        {
            self.packet(&packet, inbox, 0);
        }
        for (values, streamed) in self.values.iter_mut().zip(&mut self.streamed) {
            *streamed = if std::mem::take(values) >= STREAM_VALUES { Some(now) } else { *streamed };
        }
    }

    pub fn expire(&mut self, inbox: &Inbox, now: Instant) {
        for channel in 0..CHANNELS {
            if self.streamed[channel].take_if(|heard| now - *heard > STREAM_TIMEOUT).is_some() {
                inbox.clear(channel);
                self.high[channel] = 0;
            }
        }
    }

    fn packet(&mut self, packet: &OscPacket, inbox: &Inbox, depth: usize) {
        match packet {
            OscPacket::Message(message) => {
                _ = self.own(message, inbox).or_else(|| self.toolkit(message, inbox))
            }
            OscPacket::Bundle(_) if depth == MAX_DEPTH => {}
            OscPacket::Bundle(bundle) => {
                bundle.content.iter().for_each(|packet| self.packet(packet, inbox, depth + 1))
            }
        }
    }

    fn own(&mut self, message: &OscMessage, inbox: &Inbox) -> Option<()> {
        let (number_text, id) =
            message.addr.strip_prefix(Dialect::Crossflux.prefix())?.split_once('/')?;
        let (channel, feature) =
            (channel(number_text)?, *Feature::ALL.iter().find(|feature| feature.info().id == id)?);
        // A bare message fires a trigger, as a button's does.
        let value = if message.args.is_empty() && feature.is_trigger() {
            1.0
        } else {
            number(message.args.first()?)?
        };
        self.high[channel] &= !(1 << feature as usize);
        if feature == Feature::PitchHz {
            self.set(inbox, channel, Field::RawPitch, value);
            self.set(inbox, channel, Field::Cps, feature.scale(value, feature.info().range));
        } else {
            self.set(
                inbox,
                channel,
                if feature.is_trigger() { Field::Trigger(feature) } else { Field::Scaled(feature) },
                value,
            );
        }
        Some(())
    }

    fn toolkit(&mut self, message: &OscMessage, inbox: &Inbox) -> Option<()> {
        let dialect = Dialect::TOOLKITS
            .into_iter()
            .find(|dialect| dialect.fields().len() == message.args.len())?;
        let channel = channel(message.addr.strip_prefix(dialect.prefix())?)?;
        for (&field, value) in dialect.fields().iter().zip(&message.args) {
            let Some(value) = number(value) else { continue };
            self.set(inbox, channel, field, value);
            // The toolkits have no onset but this.
            if let Field::Trigger(Feature::AmpTransient) = field {
                self.set(inbox, channel, Field::Trigger(Feature::Onset), value);
            }
        }
        Some(())
    }

    fn set(&mut self, inbox: &Inbox, channel: usize, field: Field, value: f32) {
        let (words, share) = (&inbox.0[channel], value.clamp(0.0, 1.0));
        self.values[channel] += 1;
        match field {
            Field::Scaled(feature) | Field::Times(feature, _) | Field::OfRate(feature, _) => {
                words[feature as usize].set(share)
            }
            Field::Cps => words[Feature::PitchHz as usize].set(share),
            Field::Pitch => words[Feature::Pitch as usize].set(share),
            Field::RawPitch => {
                words[word_of(Feature::PitchHz, true)].set(value.clamp(0.0, PITCH_LIMITS_HZ[1]))
            }
            Field::Trigger(feature) => {
                let (word, bit, high) =
                    (&words[feature as usize], 1 << feature as usize, &mut self.high[channel]);
                if value >= 0.5 && *high & bit == 0 {
                    word.set(counted(word.get()));
                }
                *high = if value >= 0.5 { *high | bit } else { *high & !bit };
            }
            Field::Other => {}
        }
    }
}

/// A bound socket.
pub(crate) struct Listener {
    socket: UdpSocket,
    decoder: Decoder,
    pub port: u16,
}

impl Listener {
    /// On the first free one of the ports from `first`.
    pub fn bind(host: IpAddr, first: u16) -> Result<Self, String> {
        let (last, mut problem) = (first.saturating_add(PORTS - 1), String::new());
        for port in first..=last {
            match UdpSocket::bind((host, port))
                .and_then(|socket| socket.set_nonblocking(true).map(|()| socket))
            {
                Ok(socket) => return Ok(Self { socket, decoder: Decoder::default(), port }),
                Err(error) => {
                    problem = format!(
                        "OSC In has none of the ports {first} to {last} on {host}: {error}."
                    )
                }
            }
        }
        Err(problem)
    }

    pub fn poll(&mut self, inbox: &Inbox, now: Instant) {
        let mut buffer = [0; MAX_BYTES + 1];
        for _ in 0..MAX_BURST {
            match self.socket.recv(&mut buffer) {
                Ok(len) => self.decoder.take(&buffer[..len], inbox, now),
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => break,
                // Windows reports an oversized datagram so.
                Err(_) => {}
            }
        }
        self.decoder.expire(inbox, now);
    }

    pub fn close(self, inbox: &Inbox) {
        (0..CHANNELS).for_each(|channel| inbox.clear(channel));
    }
}
