//! What a plugin crate must supply for the shell to make a plugin of it.
//!
//! The shell calls [`Product::declare`] for the parameters, and [`Product::activate`] for a processor.
//! For each chunk of audio it then calls `note`, `locate` and `process`, after `configure` if a value
//! has changed. `docs/extending.md` has more.

use crate::{ClapFeature, Midi, Moment, Note, RemotePage, Vst3SubCategory};
use crossflux_features::Routes;
use crossflux_link::{Link, Wants};
use crossflux_params::{Common, Duty, Manifest, Spec};
use crossflux_ui::View;
use shared_dsp::effects::gate::drum::Drum;
use std::ffi::CString;
use std::sync::Arc;

/// One plugin of the suite. A value of this type is its running processor, made anew each time the
/// host activates it. Only `declare` and `activate` may allocate.
pub trait Product: Send + Sized + 'static {
    /// The short id in presets and commands, such as `gate`. It may never change.
    const ID: &'static str;
    /// A CLAP host finds the plugin of a stored project by this, so it may never change.
    const CLAP_ID: &'static str;
    /// The same for a VST3 host.
    const VST3_ID: [u8; 16];

    /// The full name, such as "Crossflux Gate".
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
    /// How many routes it has.
    const ROUTES: usize = 8;
    /// The frames from one step of the routes to the next, if they all come from buses or OSC and none
    /// has a short rise or fall. Raising it saves work, and is not heard if the processor smooths its
    /// parameters over a longer time anyway.
    const REMOTE_STRIDE: u32 = 1;
    /// For hardware controllers, with the most used knobs first. The shell adds pages for the routes.
    const REMOTE_PAGES: &'static [RemotePage] = &[];

    /// The handles of its parameters.
    type Params: Copy + Send + Sync + 'static;
    type View: View<Params = Self::Params>;

    /// Appends its own parameters. The shell adds the [`Common`] ones, and the routes.
    fn declare(specs: &mut Vec<Spec>) -> Self::Params;

    fn activate(params: Self::Params, sample_rate: f32, channels: usize) -> Self;

    /// Adds to the `Wants` what it would send over the bus or OSC with these values. This does not
    /// run on a live audio thread.
    fn wants(_: &Self::Params, _values: &[f32], _: &Link, _: &mut Wants) {}

    /// Takes the link that it sends through, just after `activate`.
    fn connect(&mut self, _: &Arc<Link>) {}

    /// Takes the host's position and tempo, before each chunk.
    fn locate(&mut self, _: Moment) {}

    /// Takes all values, with what routes add: before the first block and whenever one has changed.
    fn configure(&mut self, values: &[f32]);

    /// Takes a newly learnt drum, if it is a product that learns one. Returns the drum from before.
    fn replace_drum(&mut self, drum: Drum) -> Drum {
        drum
    }

    /// The latency in samples, for the values last taken.
    fn latency(&self) -> usize;

    /// How long it may sound after its input has ended, beyond the latency. Infinity keeps it running.
    fn tail_s(&self) -> f32 {
        0.0
    }

    /// Whether the user is listening in on something, which `Mix` must not dilute.
    fn is_monitoring(&self) -> bool {
        false
    }

    /// Forgets all audio and notes.
    fn reset(&mut self);

    /// Takes an incoming note, just before the sample that it belongs to.
    fn note(&mut self, _: Note) {}

    /// Processes `audio` in place. `key` is the input or the sidechain, as `Source` says, and just
    /// as wide and long. `send` takes an outgoing note and its offset into `audio`.
    fn process(&mut self, key: &[&[f32]], audio: &mut [&mut [f32]], send: impl FnMut(usize, Note));

    /// What the editor should know about the audio since the last call.
    fn take_reading(&mut self) -> Reading<Self>;
}

/// What a product's processor tells its editor with each frame.
pub(crate) type Reading<P> = <<P as Product>::View as View>::Reading;

/// A product's whole parameter list, and the handles into it.
pub struct Declaration<P: Product> {
    pub manifest: Manifest,
    pub params: P::Params,
    pub common: Common,
    pub routes: Option<Routes>,
}

impl<P: Product> Declaration<P> {
    pub fn new() -> Self {
        let mut specs = Vec::new();
        // The order matters: routes can move only the parameters that are declared before them.
        let params = P::declare(&mut specs);
        let common = Common::declare(&mut specs, P::DUTY);
        let routes =
            if P::ROUTES > 0 { Some(Routes::declare(&mut specs, P::ROUTES)) } else { None };
        let presets = P::PRESETS.iter().map(|&text| text.to_owned()).collect();
        Self {
            manifest: Manifest { id: P::ID.to_owned(), duty: P::DUTY, specs, presets },
            params,
            common,
            routes,
        }
    }

    #[doc(hidden)]
    pub fn manifest_json(&self) -> CString {
        let order = self.manifest.host_order();
        let specs = order.into_iter().map(|index| self.manifest.specs[index].clone()).collect();
        let as_hosts_list_it = Manifest { specs, ..self.manifest.clone() };
        // Neither step can fail: plain structs always serialise, and JSON escapes every NUL.
        let json = serde_json::to_vec(&as_hosts_list_it).unwrap_or_default();
        CString::new(json).unwrap_or_default()
    }
}

impl<P: Product> Default for Declaration<P> {
    fn default() -> Self {
        Self::new()
    }
}
