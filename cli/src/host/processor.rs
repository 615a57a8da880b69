use super::ClapParam;
use super::callbacks::Handlers;
use anyhow::{Result, anyhow};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteOffEvent, NoteOnEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use std::ops::Range;
use std::sync::Arc;

/// Something sent to or from a plugin along with its audio.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A parameter's index, and its value.
    Value(usize, f32),
    /// A key on channel 1, and its velocity.
    NoteOn(u8, f32),
    NoteOff(u8),
    /// Any other MIDI message.
    Midi([u8; 3]),
    /// From the editor only: the ends of a gesture on a parameter.
    Begin(usize),
    End(usize),
}

impl Event {
    pub(super) fn push(self, time: usize, params: &[ClapParam], events: &mut EventBuffer) {
        let (time, note) =
            (time as u32, |key: u8| Pckn::new(0u16, 0u16, u16::from(key), Match::All));
        match self {
            Self::Value(index, value) => {
                let param = &params[index];
                events.push(&ParamValueEvent::new(
                    time,
                    param.id,
                    Pckn::match_all(),
                    param.to_clap(value),
                ));
            }
            Self::NoteOn(key, velocity) => {
                events.push(&NoteOnEvent::new(time, note(key), velocity.into()))
            }
            Self::NoteOff(key) => events.push(&NoteOffEvent::new(time, note(key), 0.0)),
            Self::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Self::Begin(_) | Self::End(_) => {}
        }
    }

    fn read(event: &UnknownEvent, params: &[ClapParam]) -> Option<Self> {
        let index = |id: Option<ClapId>| params.iter().position(|param| Some(param.id) == id);
        Some(match event.as_core_event()? {
            CoreEventSpace::ParamValue(e) => {
                let index = index(e.param_id())?;
                Self::Value(index, params[index].from_clap(e.value()))
            }
            CoreEventSpace::NoteOn(e) => {
                Self::NoteOn(e.pckn().raw_key() as u8, e.velocity() as f32)
            }
            CoreEventSpace::NoteOff(e) => Self::NoteOff(e.pckn().raw_key() as u8),
            CoreEventSpace::Midi(e) => Self::Midi(e.data()),
            CoreEventSpace::ParamGestureBegin(e) => Self::Begin(index(e.param_id())?),
            CoreEventSpace::ParamGestureEnd(e) => Self::End(index(e.param_id())?),
            _ => return None,
        })
    }
}

fn transport(position: Option<i64>, bpm: f64, sample_rate: f64) -> TransportEvent {
    let playing =
        if position.is_some() { TransportFlags::IS_PLAYING } else { TransportFlags::empty() };
    let (beats, seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, clack_host::events::EventFlags::empty()),
        flags: playing | TransportFlags::HAS_SECONDS_TIMELINE | TransportFlags::HAS_TEMPO,
        song_pos_beats: beats,
        song_pos_seconds: SecondsTime::from_float(position.unwrap_or(0) as f64 / sample_rate),
        tempo: bpm,
        tempo_inc: 0.0,
        loop_start_beats: beats,
        loop_end_beats: beats,
        loop_start_seconds: seconds,
        loop_end_seconds: seconds,
        bar_start: beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

/// One instance's audio side, which may move to another thread.
pub struct Processor {
    started: StartedPluginAudioProcessor<Handlers>,
    params: Arc<[ClapParam]>,
    /// An instrument has only the sidechain.
    has_main: bool,
    /// The song position of the next block in samples, which moves on by itself; `None` while stopped.
    pub position: Option<i64>,
    pub bpm: f64,
    sample_rate: f64,
    ports: [AudioPorts; 2],
    /// Copies of the main input and of the sidechain.
    inputs: [Vec<Vec<f32>>; 2],
    events: [EventBuffer; 2],
}

impl Processor {
    pub(super) fn start(
        stopped: StoppedPluginAudioProcessor<Handlers>,
        params: Arc<[ClapParam]>,
        has_main: bool,
        sample_rate: f64,
        channels: usize,
        max_block: usize,
    ) -> Result<Self> {
        Ok(Self {
            started: stopped.start_processing().map_err(|error| anyhow!("{error}"))?,
            params,
            has_main,
            position: Some(0),
            bpm: 120.0,
            sample_rate,
            ports: [2, 1].map(|ports| AudioPorts::with_capacity(ports * channels, ports)),
            inputs: std::array::from_fn(|_| vec![vec![0.0; max_block]; channels]),
            events: std::array::from_fn(|_| EventBuffer::with_capacity(1024)),
        })
    }

    pub(super) fn stop(self) -> StoppedPluginAudioProcessor<Handlers> {
        self.started.stop_processing()
    }

    /// In samples, as of the last block; `None` if it has no end.
    pub fn tail(&mut self) -> Option<u32> {
        let handle = self.started.plugin_handle();
        match handle.get_extension::<PluginTail>()?.get(&handle) {
            TailLength::Finite(samples) => Some(samples),
            TailLength::Infinite => None,
        }
    }

    pub fn reset(&mut self) {
        self.started.reset();
    }

    /// Processes one `block` of `audio` in place, and returns the plugin's events. With no `key`, the
    /// sidechain bus is left out. Events are in order, within the block, and timed as indices into
    /// `audio`.
    pub fn process(
        &mut self,
        audio: &mut [Vec<f32>],
        key: Option<&[Vec<f32>]>,
        block: Range<usize>,
        events: &[(usize, Event)],
    ) -> Result<Vec<(usize, Event)>> {
        let ([input_ports, output_ports], [sent, received]) = (&mut self.ports, &mut self.events);
        sent.clear();
        received.clear();
        events.iter().for_each(|(at, event)| event.push(at - block.start, &self.params, sent));

        let len = block.len();
        let sources = [self.has_main.then_some(&*audio), key].into_iter().flatten();
        let buses = &mut self.inputs[..sources.clone().count()];
        for (bus, source) in buses.iter_mut().zip(sources) {
            bus.iter_mut()
                .zip(source)
                .for_each(|(to, from)| to[..len].copy_from_slice(&from[block.clone()]));
        }
        let inputs = input_ports.with_input_buffers(buses.iter_mut().map(|bus| AudioPortBuffer {
            channels: AudioPortBufferType::f32_input_only(
                bus.iter_mut().map(|c| InputChannel::variable(&mut c[..len])),
            ),
            latency: 0,
        }));
        let channels =
            AudioPortBufferType::f32_output_only(audio.iter_mut().map(|c| &mut c[block.clone()]));
        let mut outputs =
            output_ports.with_output_buffers([AudioPortBuffer { channels, latency: 0 }]);
        let transport = transport(self.position, self.bpm, self.sample_rate);
        self.position = self.position.map(|position| position + len as i64);
        self.started.process(
            &inputs,
            &mut outputs,
            &sent.as_input(),
            &mut received.as_output(),
            None,
            Some(&transport),
        )?;

        let timed = |e: &UnknownEvent| {
            Some((block.start + e.header().time() as usize, Event::read(e, &self.params)?))
        };
        Ok(received.iter().filter_map(timed).collect())
    }
}
