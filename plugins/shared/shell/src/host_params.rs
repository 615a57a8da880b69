//! A plugin's whole list of parameters as the framework sees it, and what is stored along with them.
//!
//! A route lets a feature of some sound turn a parameter. The link brings such features from other
//! tracks, over the bus or OSC. Its texts are what the user has typed: bus names and addresses.

use crate::changes::{Changes, PendingChanges};
use crate::host_param::{HostParam, on_param};
use crate::learnt::LearntDrum;
use crate::state;
use crossflux_link::Link;
use crossflux_params::{Manifest, Role, Spec};
use crossflux_ui::SharedMemory;
use nice_plug::prelude::*;
use nice_plug_egui::RepaintNotifier;
use shared_dsp::effects::gate::drum::Example;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the host, the audio thread and the editor share.
pub(crate) struct HostParams {
    pub manifest: Arc<Manifest>,
    /// One for each spec.
    pub list: Box<[HostParam]>,
    /// The index at which the parameters of the routes start. They run to the end of the list.
    pub first_route: usize,
    /// What the editor remembers while it is closed, such as its size.
    pub memory: SharedMemory,
    pub repaint: RepaintNotifier,
    pub link: Arc<Link>,
    pub drum: LearntDrum,
    pending: Arc<PendingChanges>,
}

impl HostParams {
    pub fn new(manifest: Manifest, first_route: usize, window_size: [f32; 2]) -> Self {
        let pending = Arc::new(PendingChanges::default());
        let repaint = RepaintNotifier::new();
        let mut list = Vec::with_capacity(manifest.specs.len());
        for (index, spec) in manifest.specs.iter().enumerate() {
            let mut changes = if index < first_route { Changes::OWN } else { Changes::ROUTES };
            // A route's source has the role `Setup`, and choosing a bus there opens the bus file.
            if matches!(spec.role, Role::Link | Role::Setup) {
                changes = changes | Changes::LINKS;
            }
            let pending = pending.clone();
            let repaint = repaint.clone();
            list.push(HostParam::new(spec, move || {
                pending.add(changes);
                repaint.request_repaint();
            }));
        }
        Self {
            manifest: Arc::new(manifest),
            list: list.into(),
            first_route,
            memory: SharedMemory::new(window_size),
            repaint,
            link: Link::new(crossflux_link::bus::default_path()),
            drum: LearntDrum::default(),
            pending,
        }
    }

    /// Learns a drum from `examples`, and has the audio thread take it.
    pub fn set_drum(&self, examples: &[Example]) {
        self.drum.set(examples);
        self.pending.add(Changes::DRUM);
    }

    /// What has changed since the last call, by automation, the editor or a new state.
    pub fn take_changes(&self) -> Changes {
        self.pending.take()
    }

    /// Every value as it is heard. This allocates, so it is not for the audio thread.
    pub fn modulated_values(&self) -> Vec<f32> {
        self.list.iter().map(HostParam::modulated).collect()
    }
}

/// The folder in which a host lists a parameter. Each route has one, and the rest are in none.
fn folder_of(spec: &Spec) -> String {
    match spec.route {
        Some(number) => format!("Route {number}"),
        None => String::new(),
    }
}

// SAFETY: the pointers lead into `list`, which is never changed, so they live as long as `self`.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let mut map = Vec::with_capacity(self.list.len());
        for index in self.manifest.host_order() {
            let spec = &self.manifest.specs[index];
            let pointer = on_param!(&self.list[index], param => param.as_ptr());
            map.push((spec.id.clone(), pointer, folder_of(spec)));
        }
        map
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let values: Vec<f32> = self.list.iter().map(HostParam::unmodulated).collect();
        let mut fields =
            state::fields(&self.manifest, &values, &self.memory.get(), &self.link.texts());
        state::set_drum(&mut fields, self.drum.get().examples());
        fields
    }

    /// The values are not read here. `state::prepare` has checked them, and the framework loads them.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.memory.update(|memory| *memory = state::memory(fields));
        *self.link.texts() = state::texts(fields);
        self.set_drum(&state::drum(fields).unwrap_or_default());
        // An undo would mix the old settings into the new ones.
        self.memory.forget_history();
        self.repaint.request_repaint();
    }
}
