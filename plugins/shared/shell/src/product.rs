use crate::{ClapFeature, Midi, Note, Vst3SubCategory};
use crossflux_params::{Common, Duty, Manifest, Spec};
use crossflux_ui::View;
use std::ffi::CString;

/// One plugin of the suite. A value of this type is its running processor, made anew each time the
/// host activates it. Only `declare` and `activate` may allocate.
pub trait Product: Send + Sized + 'static {
    /// The ids, none of which may ever change. `ID` is the short one in presets and commands.
    const ID: &'static str;
    const CLAP_ID: &'static str;
    const VST3_ID: [u8; 16];

    /// With "Crossflux".
    const NAME: &'static str;
    const DESCRIPTION: &'static str;
    const CLAP_FEATURES: &'static [ClapFeature];
    const VST3_CATEGORIES: &'static [Vst3SubCategory];
    const DUTY: Duty;
    const MIDI: Midi;
    /// The text of each factory preset.
    const PRESETS: &'static [&'static str];
    /// The most that `latency` can be, in seconds.
    const MAX_LATENCY_S: f32;

    /// The handles of its parameters.
    type Params: Copy + Send + Sync;
    type View: View<Params = Self::Params>;

    /// Appends its own parameters. The shell adds the [`Common`] ones.
    fn declare(specs: &mut Vec<Spec>) -> Self::Params;

    fn activate(params: Self::Params, sample_rate: f32, channels: usize) -> Self;

    /// Takes all values, before the first block and whenever one has changed.
    fn configure(&mut self, values: &[f32]);

    /// In samples, for the values last taken.
    fn latency(&self) -> usize;

    /// How long it may sound after its input has ended, beyond the latency.
    fn tail_s(&self) -> f32 {
        0.0
    }

    /// Whether the user is listening in on something, which `Mix` must not dilute.
    fn is_monitoring(&self) -> bool {
        false
    }

    fn reset(&mut self);

    /// Takes an incoming note, just before the sample that it belongs to.
    fn note(&mut self, _: Note) {}

    /// Processes `audio` in place. `key` is the input or the sidechain, as `Source` says, and just
    /// as wide and long. `send` takes an outgoing note and its offset into the block.
    fn process(&mut self, key: &[&[f32]], audio: &mut [&mut [f32]], send: impl FnMut(usize, Note));

    /// What the editor should know about the audio since the last call.
    fn take_reading(&mut self) -> Reading<Self>;
}

pub(crate) type Reading<P> = <<P as Product>::View as View>::Reading;

/// A product's whole parameter list, and the handles into it.
pub struct Declaration<P: Product> {
    pub manifest: Manifest,
    pub params: P::Params,
    pub common: Common,
}

impl<P: Product> Declaration<P> {
    pub fn new() -> Self {
        let mut specs = Vec::new();
        let (params, common) = (P::declare(&mut specs), Common::declare(&mut specs, P::DUTY));
        let presets = P::PRESETS.iter().map(|&text| text.to_owned()).collect();
        Self {
            manifest: Manifest { id: P::ID.to_owned(), duty: P::DUTY, specs, presets },
            params,
            common,
        }
    }

    #[doc(hidden)]
    pub fn manifest_json(&self) -> CString {
        // JSON escapes every NUL, and plain structs always serialise.
        CString::new(serde_json::to_vec(&self.manifest).unwrap_or_default()).unwrap_or_default()
    }
}

impl<P: Product> Default for Declaration<P> {
    fn default() -> Self {
        Self::new()
    }
}
