use super::dialect::{Dialect, Field};
use super::{OUTPUTS, parse_host};
use crate::{Packet, SharedFloat, WIDTH, has_fired, word_of};
use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};
use shared_dsp::features::{Feature, Frame};
use std::array::from_fn;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, UdpSocket};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

const FEATURE_INTERVAL: Duration = Duration::from_millis(10);

/// The latest values to send, from the audio thread.
pub struct Outbox {
    packet: [SharedFloat; WIDTH],
    /// The features in their own units.
    real: [SharedFloat; WIDTH],
    sample_rate: SharedFloat,
    frames: AtomicU32,
    /// The Translator's, each with a count of the times that it was due.
    outputs: [(SharedFloat, AtomicU32); OUTPUTS],
}

impl Default for Outbox {
    fn default() -> Self {
        let [packet, real] = from_fn(|_| from_fn(|_| SharedFloat::default()));
        Self {
            packet,
            real,
            sample_rate: SharedFloat::default(),
            frames: AtomicU32::new(0),
            outputs: Default::default(),
        }
    }
}

impl Outbox {
    pub fn put_features(&self, packet: &Packet, frame: &Frame, sample_rate: f32) {
        self.packet.iter().zip(packet.0).for_each(|(word, value)| word.set(value));
        self.real.iter().zip(Feature::ALL).for_each(|(word, &feature)| word.set(frame[feature]));
        self.sample_rate.set(sample_rate);
        self.frames.fetch_add(1, Relaxed);
    }

    pub fn put_output(&self, index: usize, value: f32) {
        self.outputs[index].0.set(value);
        self.outputs[index].1.fetch_add(1, std::sync::atomic::Ordering::Release);
    }
}

/// Where the Analyzer's features go.
#[derive(Clone, Debug, PartialEq)]
pub struct FeatureTarget {
    pub host: String,
    pub ports: RangeInclusive<u16>,
    pub dialect: Dialect,
    /// From 1.
    pub channel: usize,
    pub pitch_range_hz: [f32; 2],
}

/// Where one of the Translator's outputs goes.
#[derive(Clone, Debug, PartialEq)]
pub struct OutputTarget {
    pub host: String,
    pub port: u16,
    pub address: String,
}

fn message(address: String, values: impl IntoIterator<Item = f32>) -> OscPacket {
    OscPacket::Message(OscMessage {
        addr: address,
        args: values.into_iter().map(OscType::Float).collect(),
    })
}

/// Turns an outbox's features into packets.
#[derive(Default)]
pub(super) struct Encoder {
    /// By feature: a trigger's count, and since when it has been sent as 1.
    triggers: Vec<(f32, Option<Instant>)>,
}

impl Encoder {
    fn trigger(
        &mut self,
        outbox: &Outbox,
        feature: Feature,
        dialect: Dialect,
        now: Instant,
    ) -> f32 {
        let ((count, since), new) =
            (&mut self.triggers[feature as usize], outbox.packet[feature as usize].get());
        let fired = has_fired(*count, new);
        *count = if fired { *count } else { new };
        if dialect == Dialect::Crossflux {
            *count = new;
            return fired.into();
        }
        // A receiver counts rises, so a pulse ends early if another firing waits.
        match *since {
            Some(start) if fired || (now - start).as_millis() >= dialect.pulse_ms() => {
                *since = None
            }
            None if fired => (*count, *since) = (new, Some(now)),
            _ => {}
        }
        since.is_some().into()
    }

    pub fn encode(&mut self, outbox: &Outbox, target: &FeatureTarget, now: Instant) -> OscPacket {
        if self.triggers.is_empty() {
            self.triggers = outbox.packet.iter().map(|count| (count.get(), None)).collect();
        }
        let (address, [low, high]) =
            (format!("{}{}", target.dialect.prefix(), target.channel), target.pitch_range_hz);
        let hz = outbox.packet[word_of(Feature::PitchHz, true)].get();
        let mut value = |field: &Field| match *field {
            Field::Scaled(feature) => outbox.packet[feature as usize].get(),
            Field::Times(feature, factor) => outbox.real[feature as usize].get() * factor,
            Field::OfRate(feature, share) => {
                outbox.real[feature as usize].get() / (share * outbox.sample_rate.get())
            }
            Field::Trigger(feature) => self.trigger(outbox, feature, target.dialect, now),
            Field::Cps => hz / high.max(low),
            Field::Pitch => (hz - low.min(high)).max(0.0) / (high - low).abs().max(1.0),
            Field::RawPitch => hz,
            Field::Other => 0.0,
        };
        if target.dialect != Dialect::Crossflux {
            return message(address, target.dialect.fields().iter().map(value));
        }
        let each = Feature::ALL.iter().map(|&feature| {
            let field = match feature {
                Feature::PitchHz => Field::RawPitch,
                _ if feature.is_trigger() => Field::Trigger(feature),
                _ => Field::Scaled(feature),
            };
            message(format!("{address}/{}", feature.info().id), [value(&field)])
        });
        // This time means "at once".
        OscPacket::Bundle(OscBundle {
            timetag: OscTime { seconds: 0, fractional: 1 },
            content: each.collect(),
        })
    }
}

/// Sends what is due. Its socket is made with the first packet.
#[derive(Default)]
pub(crate) struct Sender {
    sockets: Vec<(IpAddr, UdpSocket)>,
    encoder: Encoder,
    /// The outbox's count at the last features sent, and the time of that.
    frames: (u32, Option<Instant>),
    outputs: [u32; OUTPUTS],
    /// Where an output could not be sent. It is tried again as soon as the user corrects that.
    refused: [Option<OutputTarget>; OUTPUTS],
    /// Why the last packet of each output, and then of the features, did not go.
    pub problems: [Option<String>; OUTPUTS + 1],
}

impl Sender {
    fn send(
        &mut self,
        packet: &OscPacket,
        host: &str,
        ports: RangeInclusive<u16>,
    ) -> Result<(), String> {
        let (host, bytes) =
            (parse_host(host)?, rosc::encoder::encode(packet).map_err(|error| error.to_string())?);
        // What stays on this computer opens no port to the network.
        let local: IpAddr = match (host.is_ipv4(), host.is_loopback()) {
            (true, true) => Ipv4Addr::LOCALHOST.into(),
            (true, false) => Ipv4Addr::UNSPECIFIED.into(),
            (false, true) => Ipv6Addr::LOCALHOST.into(),
            (false, false) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let problem = |error: std::io::Error| format!("OSC cannot be sent to {host}: {error}.");
        if !self.sockets.iter().any(|(bound, _)| *bound == local) {
            let socket = UdpSocket::bind((local, 0)).map_err(problem)?;
            socket.set_nonblocking(true).map_err(problem)?;
            self.sockets.push((local, socket));
        }
        for (_, socket) in self.sockets.iter().filter(|(bound, _)| *bound == local) {
            ports
                .clone()
                .try_for_each(|port| socket.send_to(&bytes, (host, port)).map(drop))
                .map_err(problem)?;
        }
        Ok(())
    }

    pub fn features(&mut self, outbox: &Outbox, target: Option<&FeatureTarget>, now: Instant) {
        let Some(target) = target else { return self.problems[OUTPUTS] = None };
        let frames = outbox.frames.load(Relaxed);
        if frames != self.frames.0
            && self.frames.1.is_none_or(|last| now - last >= FEATURE_INTERVAL)
        {
            self.frames = (frames, Some(now));
            let packet = self.encoder.encode(outbox, target, now);
            self.problems[OUTPUTS] = self.send(&packet, &target.host, target.ports.clone()).err();
        }
    }

    pub fn output(&mut self, outbox: &Outbox, index: usize, target: Option<&OutputTarget>) {
        let Some(OutputTarget { host, port, address }) = target else {
            return self.problems[index] = None;
        };
        let (value, due) = &outbox.outputs[index];
        let due = due.load(std::sync::atomic::Ordering::Acquire);
        let is_corrected = self.refused[index].as_ref().is_some_and(|old| Some(old) != target);
        if std::mem::replace(&mut self.outputs[index], due) != due || is_corrected {
            let sent = if address.len() <= 255
                && address.bytes().all(|c| c.is_ascii_graphic() && c != b'#')
            {
                self.send(&message(address.clone(), [value.get()]), host, *port..=*port)
            } else {
                Err("an OSC address has no spaces, accents or #, and at most 255 characters."
                    .to_owned())
            };
            self.refused[index] = target.filter(|_| sent.is_err()).cloned();
            self.problems[index] =
                sent.err().map(|problem| format!("Out {}: {problem}", index + 1));
        }
    }
}
