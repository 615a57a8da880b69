//! Tests of the built bundles. `host` runs on every bundle; the plugins in them abort on an
//! allocation in `process`, so every test here also checks for that.

mod analyze;
mod analyzer;
mod bus;
mod cli;
mod desk;
mod distortion;
mod drum;
mod files;
mod gate;
mod habits;
mod host;
mod hosts;
mod install;
mod learn;
mod measure;
mod midi;
mod osc;
mod own_bus;
mod presets;
mod rack;
mod routes;
mod shifter;
mod stored;
mod synth;
mod takes;
mod translator;
mod vst3;
mod wav_bytes;
mod window;

use crossflux_cli::bundle::{Bundle, Format, bundles_in};
use crossflux_params::{Duty, Preset, Spec};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The build folder, with bundles that are up to date. `cargo xtask test` has already built them.
static TARGET: LazyLock<PathBuf> = LazyLock::new(|| {
    if std::env::var_os("CROSSFLUX_BUILT").is_none() {
        let built = Command::new(env!("CARGO")).args(["xtask", "test", "--build-only"]).status();
        assert!(built.unwrap().success());
    }
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap().to_owned()
});

/// The folder of the bundles that abort on an allocation in `process`.
fn checked_folder() -> PathBuf {
    TARGET.join("checked/bundled")
}

/// The `crossflux` command, which finds the bundles in that folder.
fn program() -> PathBuf {
    TARGET.join(format!("checked/debug/crossflux{}", std::env::consts::EXE_SUFFIX))
}

fn bundle(name: &str) -> Bundle {
    Bundle::load(&checked_folder().join(format!("Crossflux {name}.clap"))).unwrap()
}

fn gate() -> Bundle {
    bundle("Gate")
}

fn is_instrument(bundle: &Bundle) -> bool {
    bundle.manifest.duty == Duty::Instrument
}

/// The values of the default settings, and then those of each factory preset.
fn factory_values(bundle: &Bundle) -> Vec<Vec<f32>> {
    let mut values = vec![bundle.manifest.defaults()];
    values.extend(factory_presets(bundle).into_iter().map(|preset| preset.values));
    values
}

fn factory_presets(bundle: &Bundle) -> Vec<Preset> {
    let manifest = &bundle.manifest;
    manifest.presets.iter().map(|text| Preset::parse(text, manifest).unwrap()).collect()
}

/// The settings with which a plugin makes or changes sound even though it gets no notes.
fn sounding(bundle: &Bundle) -> &'static [&'static str] {
    match bundle.manifest.id.as_str() {
        "synth" => &["Drone=On"],
        "rack" => &[
            "Waveguide On=On",
            "Filter On=On",
            "Tremolo On=On",
            "Time On=On",
            "Delay On=On",
            "Reverb On=On",
            "Pan On=On",
        ],
        _ => &[],
    }
}

/// Whether a parameter is automatable and not part of a route. A route's parameters change nothing
/// until it is in use, and have tests of their own.
fn is_own_automatable(spec: &Spec) -> bool {
    spec.is_automatable() && spec.route.is_none()
}

fn every_bundle() -> Vec<Bundle> {
    let found = bundles_in(&checked_folder(), Format::Clap);
    let listed = include_str!("../../../../bundler.toml").matches("name =").count();
    assert_eq!(found.len(), listed);
    found.iter().map(|(_, path)| Bundle::load(path).unwrap()).collect()
}

/// Runs a check on every bundle, in mono and in stereo.
fn each(check: impl Fn(&Bundle, usize) -> anyhow::Result<()>) {
    for bundle in every_bundle() {
        for channels in [1, 2] {
            println!("{} on {channels} channels", bundle.manifest.id);
            check(&bundle, channels).unwrap();
        }
    }
}
