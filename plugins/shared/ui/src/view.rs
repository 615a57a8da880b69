//! What a plugin supplies to its editor, and what the audio thread reports to it.

use crate::{Controls, Group};
use crossflux_params::Common;
use egui::{Color32, Rect, Ui};

/// How far back a display usually looks.
pub const HISTORY_S: f32 = 4.0;
/// The footer warns once the track has played this long with a silent sidechain. A shorter time
/// would warn in the rests between a sidechain's notes.
pub(crate) const SILENT_KEY_WARNING_S: f32 = HISTORY_S / 2.0;
/// A peak under this, which is −120 dBFS, counts as silence.
const SILENCE: f32 = 1e-6;

/// The range that some samples cover. It always includes 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extent {
    pub min: f32,
    pub max: f32,
}

impl Extent {
    pub fn of(samples: &[f32]) -> Self {
        samples.iter().fold(Self::default(), |all, &x| all.union(Self { min: x, max: x }))
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn peak(self) -> f32 {
        self.max.max(-self.min)
    }
}

/// About half a millisecond of audio, as the audio thread reports it to an open editor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame<Reading> {
    pub duration_s: f32,
    /// Left and right; in mono they are equal. The input is delayed to line up with the output.
    pub input: [Extent; 2],
    pub output: [Extent; 2],
    /// The peak of the signal that the plugin listens to.
    pub key_peak: f32,
    pub reading: Reading,
}

impl<Reading> Frame<Reading> {
    /// Whether the input, the output and the key are all below −120 dBFS.
    pub fn is_silent(&self) -> bool {
        let peaks = self.input.iter().chain(&self.output).map(|extent| extent.peak());
        peaks.fold(self.key_peak, f32::max) < SILENCE
    }
}

/// A stretch of the audio that reaches the plugin: a vector of samples for each channel.
pub struct Sound<'a> {
    pub sample_rate: f32,
    pub input: &'a [Vec<f32>],
    /// The sidechain, or the output if the view asks for that.
    pub other: &'a [Vec<f32>],
}

/// The part of an editor that is one plugin's own.
pub trait View: Send + 'static {
    /// The handles of the plugin's parameters.
    type Params;
    /// What the processor adds to each frame.
    type Reading: Copy + Default + Send + 'static;

    /// The plugin's name, without "Crossflux".
    const NAME: &'static str;
    /// The colour of its name, its knobs and its lit switches.
    const ACCENT: Color32;
    /// A new window's size. It must leave room for a host's title bars on a 1366 × 768 screen.
    const SIZE: [f32; 2] = crate::memory::USUAL_SIZE;
    /// The modulation panel scrolls rather than leave the display less height than this.
    const LEAST_DISPLAY: f32 = 215.0;
    /// How far back the display looks, and so for how long it gets frames of silence.
    const HISTORY_S: f32 = HISTORY_S;
    /// If this is positive, `hear` is given the audio, up to this many seconds into each silence.
    const HEARS_S: f32 = 0.0;
    /// Whether `hear` gets the output, and the input delayed to line up with it. Otherwise it gets
    /// the input and the sidechain.
    const HEARS_OUTPUT: bool = false;

    fn new(params: Self::Params, common: Common) -> Self;

    /// Takes the next frame. A paused display should keep its picture.
    fn feed(&mut self, _frame: &Frame<Self::Reading>, _paused: bool) {}

    /// Takes the next audio.
    fn hear(&mut self, _sound: &Sound<'_>, _paused: bool) {}

    /// Draws the live picture on panels of its own. Returns the place for the upper right corner
    /// of the Pause button.
    fn display(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls<'_>) -> egui::Pos2;

    /// The main row of controls, in signal order; none if the display holds them.
    fn groups(&self, controls: &Controls<'_>) -> Vec<Group>;

    /// Draws a picture in the panel of a group that has no knobs.
    fn group_picture(&mut self, _ui: &mut Ui, _rect: Rect, _controls: &mut Controls<'_>) {}

    /// The row behind "More", if there is one.
    fn more_groups(&self, _controls: &Controls<'_>) -> Vec<Group> {
        Vec::new()
    }
}
