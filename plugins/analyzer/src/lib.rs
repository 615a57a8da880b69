//! Crossflux Analyzer: shows and measures a track or its sidechain.
//!
//! The editor analyses the audio on its own thread, so the audio thread runs the pitch monitor only.

mod editor;
mod params;

use crossflux_params::{Duty, Spec};
use crossflux_shell::{ClapFeature, Midi, Note, Product, Vst3SubCategory};
use editor::AnalyzerView;
use params::AnalyzerParams;
use shared_dsp::features::{AnalysisSettings, PitchMonitor};
use shared_dsp::primitives::db_to_gain;

struct AnalyzerPlugin {
    params: AnalyzerParams,
    settings: AnalysisSettings,
    monitor: PitchMonitor,
    monitor_gain: f32,
}

impl Product for AnalyzerPlugin {
    const ID: &'static str = "analyzer";
    const CLAP_ID: &'static str = "org.crossflux.analyzer";
    const VST3_ID: [u8; 16] = *b"CrossfluxAnalyze";

    const NAME: &'static str = "Crossflux Analyzer";
    const DESCRIPTION: &'static str = env!("CARGO_PKG_DESCRIPTION");
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Analyzer, ClapFeature::Stereo, ClapFeature::Mono];
    const VST3_CATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
    const DUTY: Duty = Duty::Listener;
    const MIDI: Midi = Midi::None;
    const PRESETS: &'static [&'static str] = &[
        include_str!("../presets/drums.txt"),
        include_str!("../presets/kick.txt"),
        include_str!("../presets/bass.txt"),
        include_str!("../presets/voice.txt"),
        include_str!("../presets/lead.txt"),
        include_str!("../presets/mix.txt"),
    ];
    const MAX_LATENCY_S: f32 = 0.0;

    type Params = AnalyzerParams;
    type View = AnalyzerView;

    fn declare(specs: &mut Vec<Spec>) -> AnalyzerParams {
        AnalyzerParams::declare(specs)
    }

    fn activate(params: AnalyzerParams, sample_rate: f32, channels: usize) -> Self {
        let monitor = PitchMonitor::new(sample_rate, channels);
        Self { params, settings: AnalysisSettings::default(), monitor, monitor_gain: 0.0 }
    }

    fn configure(&mut self, values: &[f32]) {
        let monitor = self.params.monitor;
        self.settings = self.params.analysis.settings(values);
        self.monitor_gain =
            if monitor.on.get(values) { db_to_gain(monitor.level.get(values)) } else { 0.0 };
    }

    fn latency(&self) -> usize {
        0
    }

    fn reset(&mut self) {
        self.monitor.reset();
    }

    fn process(&mut self, key: &[&[f32]], audio: &mut [&mut [f32]], _: impl FnMut(usize, Note)) {
        self.monitor.process(&self.settings, self.monitor_gain, key, audio);
    }

    fn take_reading(&mut self) {}
}

crossflux_shell::export!(AnalyzerPlugin);
