//! What users have stored must open in every later build. A fixture never changes. When a plugin gains
//! parameters, their edition gets a list of its own, beside the earlier ones.

use crate::every_bundle;
use crate::hosts::vst3::Module;
use crossflux_cli::host::Plugin;
use crossflux_params::{Kind, Manifest, Preset, Purpose, Range, Spec};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub fn fixture(plugin: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/{plugin}-{name}"))
}

/// JSON as a CLAP plugin's state, which starts with the JSON's length in eight bytes.
pub fn framed(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

/// The JSON in a CLAP plugin's state.
pub fn unframed(state: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(&state[size_of::<u64>()..])
}

/// One line with all that a user's stored automation of this parameter depends on.
fn contract(spec: &Spec) -> String {
    let values = match &spec.kind {
        Kind::Number(range) => {
            let Range { min, max, unit, skew, whole, .. } = range;
            format!("{min}..{max} {unit:?} skew {skew} whole {whole}")
        }
        Kind::Choice(list) => {
            list.iter().map(|entry| entry.id.as_str()).collect::<Vec<_>>().join(" ")
        }
        Kind::Switch => "switch".to_owned(),
    };
    format!("{} ({}) default {}: {values}", spec.id, spec.name, spec.default)
}

/// The contracts that a plugin had in one edition: what hosts list first, and the targets that a
/// route lists first.
fn contracts_in(edition: u32, specs: &[Spec]) -> String {
    let is_later = |id: &str| specs.iter().any(|spec| spec.id == id && spec.edition > edition);
    let mut contracts = String::new();
    for spec in specs.iter().take_while(|spec| spec.edition <= edition) {
        let mut spec = spec.clone();
        if let Kind::Choice(targets) = &mut spec.kind
            && spec.purpose == Purpose::RouteTarget
        {
            while targets.pop_if(|target| is_later(&target.id)).is_some() {}
        }
        // Routes are all alike, so each after the first is recorded by its Depth alone.
        let is_later_route = spec.route.is_some_and(|number| number > 1);
        if !is_later_route || spec.id.ends_with("_depth") {
            contracts.push_str(&contract(&spec));
            contracts.push('\n');
        }
    }
    contracts
}

#[test]
fn ids_ranges_defaults_and_places_are_those_on_record() {
    for bundle in every_bundle() {
        let Manifest { id, specs, .. } = &bundle.manifest;
        let newest = specs.iter().map(|spec| spec.edition).max().unwrap();
        for edition in 0..=newest {
            let file = match edition {
                0 => "parameters.txt".to_owned(),
                _ => format!("parameters-edition-{edition}.txt"),
            };
            let actual = contracts_in(edition, specs);
            let recorded = std::fs::read_to_string(fixture(id, &file));
            assert_eq!(
                recorded.ok(),
                Some(actual.clone()),
                "for {file}, this build has:\n{actual}"
            );
        }
    }
}

#[track_caller]
fn assert_same_values(specs: &[Spec], loaded: &[f32], expected: &[f32]) {
    for ((spec, &loaded), &expected) in specs.iter().zip(loaded).zip(expected) {
        assert!(spec.same(loaded, expected), "{}: {loaded} and {expected}", spec.name);
    }
}

#[test]
fn a_stored_state_and_a_stored_preset_open_whole() {
    for bundle in every_bundle() {
        let manifest = &bundle.manifest;
        let mut plugin = Plugin::new(&bundle).unwrap();
        let stored = std::fs::read(fixture(&manifest.id, "state-1.json")).unwrap();
        plugin.load(&framed(&stored)).unwrap();
        // The two fixtures hold the same settings.
        let preset = Preset::read(&fixture(&manifest.id, "preset-1.txt"), manifest).unwrap();
        assert_ne!(preset.values, manifest.defaults());
        assert_same_values(&manifest.specs, &plugin.values().unwrap(), &preset.values);
    }
}

#[test]
fn a_state_with_gaps_or_wild_values_loads_safely_and_a_newer_one_is_refused() {
    for bundle in every_bundle() {
        let manifest = &bundle.manifest;
        let mut plugin = Plugin::new(&bundle).unwrap();
        let stored = std::fs::read(fixture(&manifest.id, "state-1.json")).unwrap();
        plugin.load(&framed(&stored)).unwrap();
        let mut state: Value = serde_json::from_slice(&stored).unwrap();
        let first = &manifest.specs[0];
        state["params"] = json!({
            first.id.clone(): {"f32": 1e30},
            "source": {"i32": 99},
            "mix": {"string": "x"},
            "later": {"f32": 1},
        });
        state["fields"] = json!({
            "format": "1",
            "plugin": manifest.id,
            "choice.source": "later",
            "editor": r#"{"zoom":0,"size":[-1,1e9]}"#,
        });
        plugin.load(&framed(state.to_string().as_bytes())).unwrap();

        // The huge value is clamped, and whatever is missing or makes no sense gets its default.
        let (_, first_max) = first.bounds();
        let mut expected = manifest.defaults();
        expected[0] = first_max;
        assert_same_values(&manifest.specs, &plugin.values().unwrap(), &expected);

        state["fields"]["format"] = json!("2");
        assert!(plugin.load(&framed(state.to_string().as_bytes())).is_err());
    }
}

#[test]
#[cfg_attr(windows, ignore = "Windows orders a class's bytes otherwise")]
fn hosts_find_each_plugin_by_the_ids_on_record() {
    let mut actual = String::new();
    for name in crossflux_cli::install::NAMES {
        let vst3_id = Module::load(&format!("Crossflux {name}")).class_id();
        let bundle = crate::bundle(name);
        let clap_id = bundle.clap_id().unwrap();
        actual += &format!("{} {}\n", clap_id.to_string_lossy(), vst3_id.escape_ascii());
    }
    assert!(actual == include_str!("../fixtures/plugin-ids.txt"), "this build has:\n{actual}");
}
