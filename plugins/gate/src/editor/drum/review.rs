//! Shows what the Gate has made of a take, and lets the user correct it.
//!
//! Above, like attacks stand together in columns. Below is the take, with what the gate leaves of
//! it. Both show the verdicts of the plugin's present drum, so they follow undo and every knob.

use super::dots::{self, Dot};
use super::lesson::Request;
use super::{bar_button, correct, timeline};
use crate::editor::scope::LEGEND_OFFSET;
use crate::params::GateParams;
use crossflux_ui::Controls;
use crossflux_ui::plot::Plot;
use crossflux_ui::theme::{BACKGROUND, GAP, MUTED, TEXT};
use crossflux_ui::widgets::Button;
use egui::{Rect, Ui, vec2};
use shared_dsp::effects::gate::GateSettings;
use shared_dsp::effects::gate::drum::{
    Decay, Drum, Example, Lesson, Level, Take, groups, needed_lookahead_s, preview, with_examples,
};

/// The take is drawn in this many stretches, which is about one for each point of the screen.
const STRETCHES: usize = 900;
const HEADER_HEIGHT: f32 = 22.0;
/// The groups get this share of the height, and the take the rest.
const GROUPS_SHARE: f32 = 0.58;

/// What one drum and one set of values make of the take.
struct Outcome {
    drum: Drum,
    settings: GateSettings,
    /// One for each attack.
    is_kept: Vec<bool>,
    levels: Vec<Level>,
}

impl Outcome {
    fn new(take: &Take, drum: Drum, settings: GateSettings) -> Self {
        let is_kept = drum.keeps(take, &settings);
        let levels = preview(take, &is_kept, &settings, STRETCHES);
        Self { drum, settings, is_kept, levels }
    }
}

pub(super) struct Review {
    take: Take,
    /// The indices of the attacks in each column. They stay put, whatever the user changes.
    groups: Vec<Vec<usize>>,
    outcome: Outcome,
    /// The times that were last set from this take. `None` if the drum had its times before.
    decay: Option<Decay>,
}

impl Review {
    /// Makes the lesson the plugin's drum. A first lesson also sets the gate's times and latency.
    pub fn start(
        take: Take,
        lesson: &Lesson,
        params: &GateParams,
        controls: &mut Controls<'_>,
    ) -> Self {
        let known = controls.drum();
        let lookahead_before_ms = controls.values()[params.lookahead.index];
        let mut decay = None;
        controls.as_one_step("learning the drum", |controls| {
            controls.set_drum(&lesson.examples);
            if !known.is_learnt() {
                decay = set_decay(&take, params, controls);
                raise_lookahead(params, controls);
            }
        });
        let outcome = Outcome::new(&take, controls.drum(), params.settings(controls.values()));
        let kept = outcome.is_kept.iter().filter(|&&is_kept| is_kept).count();
        let lookahead_ms = controls.values()[params.lookahead.index];
        let mut notice = format!("{kept} hits are kept. Click a group or a dot to change that.");
        if lookahead_ms > lookahead_before_ms {
            notice +=
                &format!(" This drum needs a Lookahead of {lookahead_ms} ms, which is now set.");
        }
        controls.notify(Ok(notice));
        Self { groups: groups(&take, &outcome.is_kept), take, outcome, decay }
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        panel: Rect,
        params: &GateParams,
        controls: &mut Controls<'_>,
    ) -> Request {
        let drum = controls.drum();
        // An undo or a preset has taken the drum away, so there is nothing left to review.
        if !drum.is_learnt() {
            return Request::Close;
        }
        let settings = params.settings(controls.values());
        if drum.examples() != self.outcome.drum.examples() || settings != self.outcome.settings {
            self.outcome = Outcome::new(&self.take, drum, settings);
        }

        dots::legend(ui, panel.min + LEGEND_OFFSET, &[("input", MUTED), ("output", TEXT)]);
        let inner =
            Rect::from_min_max(panel.min + vec2(56.0, 36.0), panel.max - vec2(GAP + 2.0, 22.0));
        let (upper, lower) = inner.split_top_bottom_at_fraction(GROUPS_SHARE);
        let in_groups = self.show_groups(ui, upper, params, controls);
        let in_take = self.show_take(ui, lower.with_min_y(lower.top() + 16.0), controls);
        if let Some(dot) = in_groups.or(in_take) {
            controls.as_one_step("correcting a hit", |controls| {
                correct(dot.fingerprint, !dot.is_kept, controls);
            });
        }
        buttons(ui, panel, controls)
    }

    /// Returns the dot that was clicked.
    fn show_groups(
        &mut self,
        ui: &Ui,
        rect: Rect,
        params: &GateParams,
        controls: &mut Controls<'_>,
    ) -> Option<Dot> {
        let level_axis = self.take.level_range_db();
        let below_headers = rect.with_min_y(rect.top() + HEADER_HEIGHT + 6.0);
        let columns =
            Plot { rect: below_headers, x: 0.0..=self.groups.len() as f32, y: level_axis };
        let column_rect = |group: usize| {
            let left = columns.at(group as f32, 0.0).x;
            let right = columns.at(group as f32 + 1.0, 0.0).x;
            Rect::from_x_y_ranges(left + 2.0..=right - 2.0, below_headers.y_range())
        };
        for group in 0..self.groups.len() {
            ui.painter().rect_filled(column_rect(group), 4.0, BACKGROUND);
        }
        timeline::level_ticks(ui, &columns);

        let mut dots = Vec::new();
        for group in 0..self.groups.len() {
            let column = column_rect(group);
            let header = column.with_min_y(rect.top()).with_max_y(rect.top() + HEADER_HEIGHT);
            self.show_header(ui, header, group, params, controls);
            // Across its column, a group is spread out by time.
            let times = 0.0..=self.take.duration_s() as f32;
            let plot =
                Plot { rect: column.shrink2(vec2(8.0, 0.0)), x: times, y: columns.y.clone() };
            for &index in &self.groups[group] {
                dots.push(timeline::dot(&plot, &self.take, index, self.outcome.is_kept[index]));
            }
        }
        dots::show(ui, "Grouped hit", dots, controls)
    }

    /// The switch above a group, which keeps or refuses all of it.
    fn show_header(
        &mut self,
        ui: &Ui,
        rect: Rect,
        group: usize,
        params: &GateParams,
        controls: &mut Controls<'_>,
    ) {
        let members = &self.groups[group];
        let count = members.len();
        let kept = members.iter().filter(|&&index| self.outcome.is_kept[index]).count();
        let is_drum = 2 * kept > count;
        let label = match kept {
            0 => format!("Spill {count}"),
            _ if kept == count => format!("Drum {count}"),
            _ => format!("{kept} of {count}"),
        };
        let name = format!("Group {}", group + 1);
        let response =
            Button::new(&name).label(&label).toggle(is_drum, controls.accent).show(ui, rect);
        let other = if is_drum { "spill" } else { "the drum" };
        controls.hint(
            &response,
            &format!("Attacks that sound alike. Click to mark them all as {other}."),
        );
        if response.clicked() {
            controls.as_one_step("correcting a group", |controls| {
                self.relabel(group, !is_drum, params, controls);
            });
        }
    }

    fn relabel(
        &mut self,
        group: usize,
        is_drum: bool,
        params: &GateParams,
        controls: &mut Controls<'_>,
    ) {
        let example = |&index: &usize| {
            let fingerprint = self.take.attacks()[index].fingerprint;
            Example { fingerprint, is_drum, is_corrected: false }
        };
        let examples: Vec<Example> = self.groups[group].iter().map(example).collect();
        controls.set_drum(&with_examples(controls.drum().examples(), &examples));

        // This may be quite another drum now. But times that the user has set since then stay.
        let is_in_place = |(index, value): (usize, f32)| {
            controls.spec(index).same(controls.values()[index], value)
        };
        if self.decay.is_some_and(|decay| params.values_for(&decay).all(is_in_place)) {
            self.decay = set_decay(&self.take, params, controls).or(self.decay);
        }
    }

    /// Returns the dot that was clicked.
    fn show_take(&self, ui: &Ui, rect: Rect, controls: &mut Controls<'_>) -> Option<Dot> {
        let Outcome { is_kept, levels, .. } = &self.outcome;
        let plot =
            timeline::show_input(ui, rect, &self.take, levels, self.take.duration_s() as f32);
        timeline::show_output(ui, &plot, levels);
        let mut dots = Vec::new();
        for (index, attack) in self.take.attacks().iter().enumerate() {
            // Here the ripples would only hide the waveform.
            if is_kept[index] || !attack.fingerprint.is_faint() {
                dots.push(timeline::dot(&plot, &self.take, index, is_kept[index]));
            }
        }
        dots::show(ui, "Hit", dots, controls)
    }
}

/// Sets the gate's times from the decay of the plugin's drum in `take`, if it is played there.
fn set_decay(take: &Take, params: &GateParams, controls: &mut Controls<'_>) -> Option<Decay> {
    let decay = Decay::measure(take, &controls.drum())?;
    for (index, value) in params.values_for(&decay) {
        controls.set(index, value);
    }
    Some(decay)
}

/// Gives the plugin's drum the look-ahead that it needs, unless it has that much.
fn raise_lookahead(params: &GateParams, controls: &mut Controls<'_>) {
    let index = params.lookahead.index;
    let needed_ms = params.lookahead.value_of(needed_lookahead_s(&controls.drum())).round();
    controls.set(index, controls.values()[index].max(needed_ms));
}

fn buttons(ui: &Ui, panel: Rect, controls: &mut Controls<'_>) -> Request {
    let done = bar_button(ui, panel, 0, Button::new("Done").colour(controls.accent));
    controls.hint(&done, "Goes back to the live picture. What you see here is already in use.");
    let more = bar_button(ui, panel, 1, Button::new("Play more"));
    controls
        .hint(&more, "Listens to another part of the song, and adds it to what the Gate knows.");
    if done.clicked() {
        Request::Close
    } else if more.clicked() {
        Request::Listen
    } else {
        Request::Stay
    }
}
