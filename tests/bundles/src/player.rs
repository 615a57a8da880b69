use crate::audio::{Audio, RATE};
use anyhow::{Result, anyhow};
use crossflux_cli::bundle::Bundle;
use crossflux_cli::host::{Event, Plugin, Processor};
use std::sync::mpsc;
use std::time::{Duration, Instant};

pub const MAX_BLOCK: usize = 4096;

/// Events with their times in samples, in order.
pub type Events = Vec<(usize, Event)>;

/// A plugin with settings such as `"Mode=Shape"`, not yet activated.
pub fn prepared(bundle: &Bundle, settings: &[&str]) -> Result<Plugin> {
    let mut plugin = Plugin::new(bundle)?;
    for setting in settings {
        let (name, text) = setting.split_once('=').unwrap_or_default();
        let index = bundle.manifest.find(name)?;
        plugin.set(index, bundle.manifest.specs[index].parse(text)?)?;
    }
    Ok(plugin)
}

/// An activated plugin that plays audio from memory.
pub struct Player {
    // Dropped first: an instance can only be destroyed once its processor has gone.
    pub processor: Processor,
    pub plugin: Plugin,
}

impl Player {
    /// At the recordings' rate, with settings such as `"Mode=Shape"`.
    pub fn new(bundle: &Bundle, channels: usize, settings: &[&str]) -> Result<Self> {
        Self::activate(prepared(bundle, settings)?, RATE, channels)
    }

    pub fn with_values(bundle: &Bundle, channels: usize, values: &[f32]) -> Result<Self> {
        let mut plugin = Plugin::new(bundle)?;
        values.iter().enumerate().try_for_each(|(index, &value)| plugin.set(index, value))?;
        Self::activate(plugin, RATE, channels)
    }

    pub fn activate(mut plugin: Plugin, sample_rate: f64, channels: usize) -> Result<Self> {
        Ok(Self { processor: plugin.activate(sample_rate, channels, MAX_BLOCK)?, plugin })
    }

    pub fn deactivate(mut self) -> Plugin {
        self.plugin.deactivate(self.processor);
        self.plugin
    }

    /// The event that sets a parameter to a typed value.
    pub fn event(&self, name: &str, text: &str) -> Result<Event> {
        let index = self.plugin.manifest.find(name)?;
        Ok(Event::Value(index, self.plugin.manifest.specs[index].parse(text)?))
    }

    /// Continues the stream in blocks of the given lengths. The output is late by the latency.
    /// With no `key`, the sidechain is silent.
    pub fn play_in_blocks(
        &mut self,
        input: &Audio,
        key: Option<&Audio>,
        mut events: &[(usize, Event)],
        mut block_len: impl FnMut() -> usize,
    ) -> Result<(Audio, Events)> {
        let (mut audio, mut received, mut start) = (input.clone(), Vec::new(), 0);
        let silence = vec![vec![0.0; input[0].len()]; input.len()];
        let key = Some(key.unwrap_or(&silence).as_slice());
        while start < input[0].len() {
            let end = (start + block_len()).min(input[0].len());
            let due;
            (due, events) = events.split_at(events.partition_point(|&(at, _)| at < end));
            received.extend(self.processor.process(&mut audio, key, start..end, due)?);
            start = end;
        }
        Ok((audio, received))
    }

    pub fn play(
        &mut self,
        input: &Audio,
        key: Option<&Audio>,
        events: &[(usize, Event)],
    ) -> Result<Audio> {
        Ok(self.play_in_blocks(input, key, events, || 512)?.0)
    }

    /// As a DAW bounces: the reported latency is removed.
    pub fn render(&mut self, input: &Audio, key: Option<&Audio>) -> Result<Audio> {
        let latency = self.plugin.latency()?;
        let len = input[0].len() + latency;
        let padded = |audio: &Audio| -> Audio {
            audio
                .iter()
                .map(|c| c.iter().copied().chain(std::iter::repeat(0.0)).take(len).collect())
                .collect()
        };
        let output = self.play(&padded(input), key.map(padded).as_ref(), &[])?;
        Ok(output.into_iter().map(|channel| channel[latency..].to_vec()).collect())
    }

    /// Loops `input` and `key` in real time on an audio thread while `main_thread` runs. Returns that one's
    /// result, and the plugin's events.
    pub fn while_playing<T>(
        &mut self,
        input: &Audio,
        key: &Audio,
        main_thread: impl FnOnce(&mut Plugin) -> Result<T>,
    ) -> Result<(T, Vec<Event>)> {
        let (Self { processor, plugin }, (stop, stopped)) = (self, mpsc::channel::<()>());
        std::thread::scope(|scope| {
            let audio_thread = scope.spawn(move || -> Result<Vec<Event>> {
                let (mut events, mut due) = (Vec::new(), Instant::now());
                for start in (0..).step_by(441) {
                    let [mut block, key] = [input, key].map(|audio| -> Audio {
                        audio
                            .iter()
                            .map(|c| (start..start + 441).map(|i| c[i % c.len()]).collect())
                            .collect()
                    });
                    events.extend(
                        processor
                            .process(&mut block, Some(&key), 0..441, &[])?
                            .into_iter()
                            .map(|(_, e)| e),
                    );
                    due += Duration::from_secs_f64(441.0 / RATE);
                    let wait = due.saturating_duration_since(Instant::now());
                    if stopped.recv_timeout(wait) != Err(mpsc::RecvTimeoutError::Timeout) {
                        break;
                    }
                }
                Ok(events)
            });
            let result = main_thread(plugin);
            drop(stop);
            Ok((result?, audio_thread.join().map_err(|_| anyhow!("the audio thread panicked"))??))
        })
    }
}
