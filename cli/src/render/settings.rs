//! A render's parameter values and automation, from its options.
//!
//! The values start from the preset or the defaults. `--sidechain` then switches `Source` over, and
//! `--set` has the last word.

use super::automation::Course;
use super::{Render, bus_tracks};
use crate::progress::warn;
use crate::values::{apply, assignment, load_preset};
use anyhow::{Context, Result, ensure};
use crossflux_params::{Common, FullPreset, Manifest, Purpose, Role};
use shared_dsp::effects::gate::drum::Example;

/// They are read once, however many files are rendered, since a preset or a table may come from a pipe.
pub struct Settings {
    pub values: Vec<f32>,
    /// The examples of the preset's learnt drum.
    pub drum: Vec<Example>,
    pub courses: Vec<Course>,
}

impl Settings {
    pub fn read(render: &Render, manifest: &Manifest) -> Result<Self> {
        let mut settings =
            Self { values: manifest.defaults(), drum: Vec::new(), courses: Vec::new() };
        if let Some(name) = &render.preset {
            let FullPreset { preset, drum } = load_preset(manifest, name)?;
            settings.values = preset.values;
            settings.drum = drum;
        }
        override_values(render, manifest, &mut settings.values)?;
        settings.courses = courses(render, manifest)?;
        settings.warn_of_missing_sources(render, manifest);
        Ok(settings)
    }

    /// Warns of settings that wait for something that this render does not have.
    fn warn_of_missing_sources(&self, render: &Render, manifest: &Manifest) {
        if self.is_bypassed(manifest) {
            return;
        }
        let buses = render.bus.iter().filter_map(|text| bus_tracks::parse(text).ok());
        let buses: Vec<String> = buses.map(|(number, _)| format!("Bus {number}")).collect();
        for (index, spec) in manifest.specs.iter().enumerate() {
            let name = &spec.name;
            let text = spec.format(self.values[index]);
            let is_source = spec.purpose == Purpose::Source;
            let is_drone = spec.purpose == Purpose::Drone;
            let is_automated = self.courses.iter().any(|course| course.index == index);
            if is_source && text == "Sidechain" && render.sidechain.is_none() {
                warn(&format!("{name} is Sidechain, and with no --sidechain file that is silent"));
            } else if is_source && text.starts_with("Bus") && !buses.contains(&text) {
                warn(&format!("{name} is {text}, and with no --bus file that is silent"));
            } else if is_drone && text == "Off" && !is_automated {
                warn("a render sends no notes, so this is silent without Drone=On");
            }
        }
    }

    fn is_bypassed(&self, manifest: &Manifest) -> bool {
        let mut settings = manifest.specs.iter().zip(&self.values);
        settings.any(|(spec, &value)| spec.role == Role::Bypass && spec.constrain(value) == 1.0)
    }
}

fn override_values(render: &Render, manifest: &Manifest, values: &mut [f32]) -> Result<()> {
    if render.sidechain.is_some()
        && let Ok(source) = manifest.find(Common::SOURCE_ID)
    {
        values[source] = manifest.specs[source].parse("sidechain")?;
    }
    apply(manifest, &render.set, values)
}

fn courses(render: &Render, manifest: &Manifest) -> Result<Vec<Course>> {
    let mut courses: Vec<Course> = Vec::new();
    for text in &render.automate {
        let (index, source) = assignment(manifest, "--automate", text)?;
        let spec = &manifest.specs[index];
        let is_new = courses.iter().all(|course| course.index != index);
        ensure!(is_new, "{} is automated twice", spec.name);
        let course = Course::read(index, spec, source);
        courses.push(course.with_context(|| format!("cannot automate {}", spec.name))?);
    }
    Ok(courses)
}
