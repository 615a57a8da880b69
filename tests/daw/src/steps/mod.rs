//! What the user does, in steps that each add their own tracks and can be taken alone.
//!
//! Each step begins with the places of the controls that it uses, in an editor of its first size. If a
//! control moves, the step's screenshot among the results shows where it has gone.

mod bus;
mod drum;
mod editors;
mod gate;
mod tour;
mod window;

use crate::editor::Editor;
use crate::plugin;
use crate::round_trip::Export;
use crate::studio::Studio;
use anyhow::{Result, ensure};

pub struct Step {
    name: &'static str,
    run: fn(&mut Studio) -> Result<Option<Export>>,
}

const STEPS: [Step; 6] = [
    Step { name: "gate", run: gate::run },
    Step { name: "drum", run: drum::run },
    Step { name: "window", run: window::run },
    Step { name: "bus", run: bus::run },
    Step { name: "tour", run: tour::run },
    Step { name: "editors", run: editors::run },
];

/// The steps with these names, or all if there is none.
pub fn chosen(names: &[String]) -> Result<Vec<Step>> {
    for name in names {
        ensure!(STEPS.iter().any(|step| step.name == name), "there is no step {name}");
    }
    let is_chosen = |step: &Step| names.is_empty() || names.iter().any(|name| name == step.name);
    Ok(STEPS.into_iter().filter(is_chosen).collect())
}

impl Step {
    /// A step that cannot be finished is one failed check, and the others go on.
    pub fn take(&self, studio: &mut Studio) -> Result<Option<Export>> {
        println!("{}", self.name);
        let outcome = (self.run)(studio);
        studio.desktop.screenshot(self.name)?;
        let export = outcome.unwrap_or_else(|error| {
            studio.report.check("the step comes to its end", false, format!("{error:#}"));
            None
        });
        for plugin in plugin::ALL {
            Editor::close_any(studio.desktop, plugin)?;
        }
        Ok(export)
    }
}
