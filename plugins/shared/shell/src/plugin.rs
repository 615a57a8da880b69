use crate::host_params::{HostParam, HostParams};
use crate::notes::SentNotes;
use crate::product::Reading;
use crate::signal_path::SignalPath;
use crate::telemetry::Sender;
use crate::window::Window;
use crate::{Declaration, Note, Product, state};
use crossflux_params::{Common, Duty, Role};
use crossflux_ui::View;
use nice_plug::prelude::*;
use shared_dsp::primitives::to_samples;
use shared_dsp::{CHUNK, MAX_CHANNELS};
use std::sync::Arc;

const fn layout(name: &'static str, channels: &'static [NonZeroU32], duty: Duty) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: if matches!(duty, Duty::Instrument) {
            None
        } else {
            Some(channels[0])
        },
        main_output_channels: Some(channels[0]),
        aux_input_ports: channels,
        aux_output_ports: &[],
        names: PortNames {
            layout: Some(name),
            aux_inputs: &["Sidechain"],
            ..PortNames::const_default()
        },
    }
}

/// What exists only while the host has the plugin activated.
struct Active<P> {
    product: P,
    path: SignalPath,
    sample_rate: f32,
    /// As last told to the host.
    latency: usize,
    restart_requested: bool,
    /// Set by a reset, and acted on with the next block, whose first values must apply unsmoothed.
    fresh: bool,
}

/// The plugin that a host sees.
pub struct Shell<P: Product> {
    host_params: Arc<HostParams>,
    params: P::Params,
    common: Common,
    /// What the processor was last given.
    values: Vec<f32>,
    telemetry: Sender<Reading<P>>,
    /// Outlives an activation, so that a restart leaves no note hanging.
    sent_notes: SentNotes,
    active: Option<Active<P>>,
}

impl<P: Product> Default for Shell<P> {
    fn default() -> Self {
        let Declaration { manifest, params, common } = Declaration::<P>::new();
        let (values, host_params) =
            (manifest.defaults(), Arc::new(HostParams::new(manifest, P::View::SIZE)));
        let telemetry = Sender::new(host_params.repaint.clone(), P::View::HEARS_S);
        Self {
            host_params,
            params,
            common,
            values,
            telemetry,
            sent_notes: SentNotes::default(),
            active: None,
        }
    }
}

impl<P: Product> Shell<P> {
    /// Hands the current values to the processor, and tells the host of a new latency.
    fn take_values(&mut self, context: &impl ProcessContext<Self>) {
        let Some(active) = &mut self.active else { return };
        // CLAP lets latency change only on activation, so such values wait for a restart. JUCE's VST3
        // hosts never restart, and must be told from here.
        let waits = context.plugin_api() == PluginApi::Clap;
        let pairs = self.host_params.manifest.specs.iter().zip(&self.host_params.list);
        for (value, (spec, param)) in self.values.iter_mut().zip(pairs) {
            if !(waits && spec.role == Role::Latency) {
                *value = param.modulated();
            } else if *value != param.modulated() && !active.restart_requested {
                active.restart_requested = true;
                context.request_restart();
            }
        }
        active.product.configure(&self.values);
        let latency = active.product.latency();
        active.path.configure(&self.common, &self.values, latency, active.product.is_monitoring());
        if latency != active.latency {
            active.latency = latency;
            self.telemetry.set_latency(latency as f32 / active.sample_rate);
            context.set_latency_samples(latency as u32);
        }
    }
}

impl<P: Product> Plugin for Shell<P> {
    const NAME: &'static str = P::NAME;
    const VENDOR: &'static str = "Crossflux";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", &[new_nonzero_u32(2)], P::DUTY),
        layout("Mono", &[new_nonzero_u32(1)], P::DUTY),
    ];
    const MIDI_INPUT: MidiConfig = P::MIDI.ports()[0];
    const MIDI_OUTPUT: MidiConfig = P::MIDI.ports()[1];
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Room for an automation point on every sample of a long block; more would allocate.
    const INPUT_EVENT_CAPACITY: usize = 8192;

    type Editor = Window<P>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.host_params.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Window {
            host_params: self.host_params.clone(),
            telemetry: self.telemetry.receiver.clone(),
            params: self.params,
            common: self.common,
            screen_scale: Arc::new(AtomicF32::new(1.0)),
        })
    }

    fn filter_state(stored: &mut PluginState) {
        state::prepare(stored, &Declaration::<P>::new().manifest);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let sample_rate = config.sample_rate;
        // Beyond this a host is broken, and buffers sized by the rate could exhaust memory.
        if !(1e3..=1e7).contains(&sample_rate) {
            nice_error!("{} cannot run at a sample rate of {sample_rate} Hz", P::NAME);
            return false;
        }
        let channels = layout.main_output_channels.map_or(1, |n| n.get() as usize);
        let mut product = P::activate(self.params, sample_rate, channels);
        self.values = self.host_params.list.iter().map(HostParam::modulated).collect();
        product.configure(&self.values);
        let latency = product.latency();
        context.set_latency_samples(latency as u32);
        self.telemetry.set_format(sample_rate, channels);
        self.telemetry.set_latency(latency as f32 / sample_rate);
        let path = SignalPath::new(
            P::DUTY,
            sample_rate,
            channels,
            to_samples(P::MAX_LATENCY_S, sample_rate),
        );
        self.active = Some(Active {
            product,
            path,
            sample_rate,
            latency,
            restart_requested: false,
            fresh: true,
        });
        true
    }

    fn reset(&mut self) {
        if let Some(active) = &mut self.active {
            active.fresh = true;
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        if self.host_params.take_changed() || self.active.as_ref().is_some_and(|a| a.fresh) {
            self.take_values(context);
        }
        let Some(Active { product, path, fresh, latency, sample_rate, .. }) = &mut self.active
        else {
            return ProcessStatus::Error("the plugin is not activated");
        };
        let offer = |context: &mut _, e| ProcessContext::<Self>::try_send_event(context, e).is_ok();
        if self.sent_notes.any() {
            self.sent_notes.pay(0, |event| offer(context, event));
        }
        let mut send = |context: &mut _, at: usize, note: Note| {
            self.sent_notes.play(note, at, |event| offer(context, event));
        };
        if std::mem::take(fresh) {
            product.reset();
            path.reset();
            send(context, 0, Note::Off { channel: None, key: None });
        }

        let bypassed = self.common.bypass.get(&self.values);
        let sidechain = aux.inputs.first().map_or(&[][..], |port| port.as_slice_immutable());
        let (total, channels) = (buffer.samples(), buffer.channels().min(MAX_CHANNELS));
        let (mut start, mut event) = (0, context.next_event());
        while start < total {
            while let Some(due) = event.take_if(|e| e.timing() as usize <= start) {
                Note::all_from(due).for_each(|note| product.note(note));
                event = context.next_event();
            }
            let room = self.telemetry.room();
            let next_event = event.as_ref().map_or(total, |e| (e.timing() as usize).min(total));
            let end = next_event.min(start + room.unwrap_or(CHUNK).min(CHUNK));

            let mut parts = buffer.as_slice().iter_mut().map(|channel| &mut channel[start..end]);
            let mut audio: [&mut [f32]; MAX_CHANNELS] =
                std::array::from_fn(|_| parts.next().unwrap_or_default());
            let audio = &mut audio[..channels];
            // A sidechain that the host leaves out keeps an old length.
            let sidechain = |channel: usize| sidechain.get(channel)?.get(start..end);
            if room.is_some() && !P::View::HEARS_OUTPUT {
                self.telemetry.tap.send(|c| audio.get(c).map(|c| &**c), sidechain);
            }
            path.before(audio, sidechain);
            product.process(&path.key(end - start)[..channels], audio, |at, note| {
                if !(bypassed && matches!(note, Note::On { .. })) {
                    send(context, start + at, note);
                }
            });
            path.after(audio);
            if room.is_some() && P::View::HEARS_OUTPUT {
                let dry = path.dry(end - start);
                self.telemetry.tap.send(|c| Some(dry[c]), |c| audio.get(c).map(|c| &**c));
            }
            if room.is_some() {
                self.telemetry.add(&path.key(end - start), &path.dry(end - start), audio, || {
                    product.take_reading()
                });
            }
            start = end;
        }
        // Where a parameter moves at a note's sample, the framework puts the note at a block's end.
        let late = event.into_iter().chain(std::iter::from_fn(|| context.next_event()));
        late.flat_map(Note::all_from).for_each(|note| product.note(note));
        self.telemetry.count_block();
        // Not `Normal`, on which a CLAP host may stop calling while the output is quiet.
        if self.sent_notes.any() || P::DUTY == Duty::Instrument {
            ProcessStatus::KeepAlive
        } else {
            ProcessStatus::Tail((*latency + to_samples(product.tail_s(), *sample_rate)) as u32)
        }
    }
}

impl<P: Product> ClapPlugin for Shell<P> {
    const CLAP_ID: &'static str = P::CLAP_ID;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(P::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = P::CLAP_FEATURES;
}

impl<P: Product> Vst3Plugin for Shell<P> {
    const VST3_CLASS_ID: [u8; 16] = P::VST3_ID;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = P::VST3_CATEGORIES;
}
