//! A plugin for tests only. It shows what the framework hands a plugin, where no product would.
//!
//! Its output is the process mode (0 real time, 1 offline) plus ten times the second sidechain. It
//! allocates when its input is not zero.

use nice_plug::prelude::*;
use std::sync::Arc;

#[derive(Params)]
struct NoParams {}

#[derive(Default)]
struct Probe {
    offline: bool,
}

impl Plugin for Probe {
    const NAME: &'static str = "Probe";
    const VENDOR: &'static str = "Crossflux";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: NonZeroU32::new(1),
        main_output_channels: NonZeroU32::new(1),
        aux_input_ports: &[new_nonzero_u32(1); 2],
        ..AudioIOLayout::const_default()
    }];

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParams {})
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.offline = config.process_mode == ProcessMode::Offline;
        true
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        for (x, second) in buffer.as_slice()[0].iter_mut().zip(aux.inputs[1].as_slice()[0].iter()) {
            if *x != 0.0 {
                drop(std::hint::black_box(Box::new(*x)));
            }
            *x = f32::from(self.offline) + 10.0 * second;
        }
        ProcessStatus::Normal
    }
}

impl Vst3Plugin for Probe {
    const VST3_CLASS_ID: [u8; 16] = *b"CrossfluxProbe\0\0";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx];
}

nice_export_vst3!(Probe);
