//! The seven example processors of Brandtsegg's section 6, as one chain with no latency.

mod chain;
mod delay;
mod filter;
mod grid;
mod half_band;
mod level;
mod line;
mod pan;
mod reverb;
mod settings;
mod stage;
mod swept_filter;
mod time;
mod tremolo;
mod waveguide;

pub use delay::DelaySettings;
pub use filter::FilterSettings;
pub use pan::PanSettings;
pub use reverb::ReverbSettings;
pub use settings::{Module, Place, RackReading, RackSettings, Song};
pub use time::TimeSettings;
pub use tremolo::TremoloSettings;
pub use waveguide::WaveguideSettings;

use crate::InstructionSet;
use chain::Chain;
use grid::{STEP, Stereo, Tick};
use stage::Processor;

/// For one or two channels. One channel is processed as the left of a centred pair.
pub struct Rack {
    chain: Chain,
    tick: Tick,
    /// The samples of the current step that have been processed.
    filled: usize,
    step: Stereo,
    reading: RackReading,
}

impl Rack {
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self::with_instruction_set(sample_rate, channels, InstructionSet::best())
    }

    /// As `new`, on another instruction set than the best.
    pub fn with_instruction_set(sample_rate: f32, channels: usize, set: InstructionSet) -> Self {
        let processor = |module| -> Box<dyn Processor> {
            match module {
                Module::Waveguide => Box::new(waveguide::Waveguide::new(sample_rate)),
                Module::Filter => Box::new(filter::Filter::new(set)),
                Module::Tremolo => Box::new(tremolo::Tremolo::new(set)),
                Module::Time => Box::new(time::Time::new(sample_rate, set)),
                Module::Delay => Box::new(delay::Delay::new(sample_rate)),
                Module::Reverb => Box::new(reverb::Reverb::new(sample_rate, set)),
                Module::Pan => Box::new(pan::Pan::default()),
            }
        };
        Self {
            chain: Chain::new(processor),
            tick: Tick::new(sample_rate, channels == 1),
            filled: 0,
            step: [[0.0; STEP]; 2],
            reading: RackReading::default(),
        }
    }

    /// Forgets all audio. The next settings apply at once.
    pub fn reset(&mut self) {
        (self.tick.jump, self.filled) = (true, 0);
    }

    /// What has happened since the last call.
    pub fn take_reading(&mut self) -> RackReading {
        self.chain.report(&mut self.reading);
        std::mem::take(&mut self.reading)
    }

    /// Processes `audio` in place. `song` is for its first sample.
    pub fn process(&mut self, settings: &RackSettings, song: Song, audio: &mut [&mut [f32]]) {
        let (len, last) = (audio[0].len(), audio.len() - 1);
        if !self.tick.jump && self.chain.is_at_rest(settings) {
            self.chain.overhear([audio[0], audio[last]]);
            return self.filled = (self.filled + len) % STEP;
        }
        let mut start = 0;
        while start < len {
            if self.filled == 0 {
                (self.tick.bpm, self.tick.beats) = (song.bpm, song.beats(start, self.tick.rate));
                self.chain.tune(settings, &self.tick);
                self.tick.jump = false;
            }
            let span = self.filled..STEP.min(self.filled + len - start);
            let block = start..start + span.len();
            for (step, channel) in self.step.iter_mut().zip([0, last]) {
                step[span.clone()].copy_from_slice(&audio[channel][block.clone()]);
            }
            self.chain.process(&mut self.step, span.clone());
            for (channel, step) in audio.iter_mut().zip(&self.step) {
                channel[block.clone()].copy_from_slice(&step[span.clone()]);
            }
            (start, self.filled) = (block.end, span.end % STEP);
        }
    }
}
