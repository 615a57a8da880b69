use super::{DelaySettings, FilterSettings, PanSettings, ReverbSettings};
use super::{TimeSettings, TremoloSettings, WaveguideSettings};
use std::ops::{Index, IndexMut};

/// The list only grows at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Module {
    Waveguide,
    Filter,
    Tremolo,
    Time,
    Delay,
    Reverb,
    Pan,
}

impl Module {
    pub const ALL: &[Self] = &[
        Self::Waveguide,
        Self::Filter,
        Self::Tremolo,
        Self::Time,
        Self::Delay,
        Self::Reverb,
        Self::Pan,
    ];
}

pub(super) const MODULES: usize = Module::ALL.len();

/// A tail has ended this far down.
const TAIL_DB: f32 = 120.0;

/// How often a sound goes round a loop with this gain before its tail has ended.
pub(super) fn passes(feedback: f32) -> f32 {
    1.0 + TAIL_DB / (-20.0 * feedback.log10())
}

/// What every module has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Place {
    pub on: bool,
    /// Lower ones come first, and equal ones in the order of [`Module::ALL`].
    pub slot: u8,
    /// From 0 to 1.
    pub mix: f32,
}

/// Indexed by a module, it gives that one's [`Place`]. By default all are off.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RackSettings {
    places: [Place; MODULES],
    pub waveguide: WaveguideSettings,
    pub filter: FilterSettings,
    pub tremolo: TremoloSettings,
    pub time: TimeSettings,
    pub delay: DelaySettings,
    pub reverb: ReverbSettings,
    pub pan: PanSettings,
}

impl Index<Module> for RackSettings {
    type Output = Place;

    fn index(&self, module: Module) -> &Place {
        &self.places[module as usize]
    }
}

impl IndexMut<Module> for RackSettings {
    fn index_mut(&mut self, module: Module) -> &mut Place {
        &mut self.places[module as usize]
    }
}

impl RackSettings {
    /// From the input to the output.
    pub fn order(&self) -> impl Iterator<Item = Module> + use<> {
        let mut order: [Module; MODULES] = std::array::from_fn(|i| Module::ALL[i]);
        order.sort_unstable_by_key(|&module| (self[module].slot, module as usize));
        order.into_iter()
    }

    /// How long the output may sound after the input has ended; infinite while Time is frozen.
    pub fn tail_s(&self, bpm: f64) -> f32 {
        let tail_s = |&module: &Module| match module {
            _ if !self[module].on => 0.0,
            Module::Waveguide => self.waveguide.tail_s(),
            Module::Filter => self.filter.tail_s(),
            Module::Time => self.time.tail_s(),
            Module::Delay => self.delay.tail_s(bpm),
            Module::Reverb => self.reverb.tail_s(),
            Module::Tremolo | Module::Pan => 0.0,
        };
        Module::ALL.iter().map(tail_s).sum()
    }
}

/// The host's tempo and position.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Song {
    pub bpm: f64,
    /// In samples; `None` while stopped.
    pub position: Option<i64>,
    /// The position at which the first beat would be, had the tempo always been this.
    pub origin: f64,
}

impl Default for Song {
    fn default() -> Self {
        Self { bpm: 120.0, position: None, origin: 0.0 }
    }
}

impl Song {
    pub(super) fn beats(&self, offset: usize, sample_rate: f32) -> Option<f64> {
        let position = self.position?.saturating_add(offset as i64) as f64;
        Some((position - self.origin) * self.bpm / 60.0 / f64::from(sample_rate))
    }
}

/// What the modules are doing, for a display.
#[derive(Clone, Copy, Debug, Default)]
pub struct RackReading {
    pub(super) peaks: [f32; MODULES],
    /// The left channel's place in its cycle, from 0 to 1.
    pub tremolo_phase: f32,
    /// How far the read head is behind the write head.
    pub time_behind_s: f32,
    /// The peak of what Time has recorded; `None` while a long freeze has stopped that.
    pub time_recorded: Option<f32>,
}

impl RackReading {
    /// Of its output; 0 while it is off.
    pub fn peak(&self, module: Module) -> f32 {
        self.peaks[module as usize]
    }
}
