//! The Gate's part of its editor: a scrolling picture, beside the flux's distribution and Learn.
//! Once a drum is learnt, the picture shows its hits in place of the flux.

mod curve;
mod distribution;
mod drum;
mod floor;
mod history;
mod learn;
mod scope;
#[cfg(test)]
mod tests;
mod threshold;

use crate::params::GateParams;
use crossflux_params::{Common, Source};
use crossflux_ui::theme::{self, GAP};
use crossflux_ui::{Controls, Frame, Group, Sound, View};
use drum::{LessonPage, LiveHits};
use egui::{Color32, Pos2, Rect, Ui, Vec2, vec2};
use history::History;
use learn::Learn;
use scope::{FloorMark, Lower};
use shared_dsp::effects::gate::Mode;
use shared_dsp::effects::gate::drum::{JudgedAttack, LEAST_LOOKAHEAD_S, least_likeness};
use threshold::Lines;

const SIDE_WIDTH: f32 = 140.0;
/// The upper right corner of the Pause button, from that of its panel.
const PAUSE_OFFSET: Vec2 = vec2(-GAP, 6.0);

/// What the gate did during one frame.
#[derive(Clone, Copy, Default)]
pub struct GateReading {
    /// The value that is compared with the threshold.
    pub flux: f32,
    /// How far the gate is open, from 0 to 1.
    pub openness: f32,
    /// An attack that the learnt drum has just judged.
    pub attack: Option<JudgedAttack>,
    /// A MIDI note is holding it open.
    pub forced: bool,
}

pub struct GateView {
    params: GateParams,
    common: Common,
    history: History,
    learn: Learn,
    lesson: LessonPage,
    hits: LiveHits,
    forced: bool,
    /// By index, the values of the parameters that routes have moved. A pause holds them.
    routed: Vec<Option<f32>>,
}

impl GateView {
    /// Notes where routes have moved the knobs.
    fn follow_routes(&mut self, controls: &Controls<'_>) {
        self.routed.clear();
        for (routed, &knob) in controls.routed_values().into_iter().zip(controls.values()) {
            self.routed.push(if routed == knob { None } else { Some(routed) });
        }
    }

    /// The values that the gate works with: the knobs', with what routes add.
    fn heard(&self, controls: &Controls<'_>) -> Vec<f32> {
        let mut values = controls.values().to_vec();
        for (value, routed) in values.iter_mut().zip(&self.routed) {
            *value = routed.unwrap_or(*value);
        }
        values
    }

    /// The picture while the flux opens the gate.
    fn show_flux(&mut self, ui: &Ui, scope: Rect, side: Rect, controls: &mut Controls<'_>) {
        let settings = self.params.settings(&self.heard(controls));
        let applies_to_input = self.common.source(controls.values()) == Source::Input;
        let floor_mark = floor::opening_level_db(&settings)
            .map(|level_db| FloorMark { level_db, applies_to_input });
        let plot = scope::show(ui, scope, &self.history, Lower::Flux(floor_mark));
        distribution::paint_histogram(ui, side, &plot, &self.history, settings.threshold);
        let button = distribution::show_share_open(ui, side, &plot, &self.history);
        self.learn.show(ui, button, &self.params, controls);

        let index = self.params.threshold.index;
        let lines = Lines { plot: &plot, right: side.right() - GAP, index, height_of: |flux| flux };
        let pointed_at = lines.drag(ui, controls);
        // The drag may just have moved the threshold.
        let heard = self.heard(controls);
        if settings.hysteresis > 0.0 {
            lines.paint_closing(ui, heard[index] * (1.0 - settings.hysteresis));
        }
        lines.paint(ui, &heard, pointed_at, controls);

        if settings.low_hz >= settings.high_hz {
            controls.warn("Low is above High, so the detector hears almost nothing.");
        }
    }

    /// The picture while the learnt drum opens the gate.
    fn show_hits(&mut self, ui: &Ui, scope: Rect, side: Rect, controls: &mut Controls<'_>) {
        let plot = scope::show(ui, scope, &self.history, Lower::Hits);
        let button = distribution::show_share_open(ui, side, &plot, &self.history);
        drum::show_knowledge(ui, side.with_min_y(plot.rect.top()), button, controls);

        let lines = Lines {
            plot: &plot,
            right: plot.rect.right(),
            index: self.params.drum_match.index,
            height_of: |percent| least_likeness(percent / 100.0),
        };
        let pointed_at = lines.drag(ui, controls);
        let heard = self.heard(controls);
        lines.paint(ui, &heard, pointed_at, controls);
        // The dots come last, so that one which lies on the line can still be clicked.
        let settings = self.params.settings(&heard);
        self.hits.show(ui, &plot, &mut self.history, &settings, controls);
        // A host may store 5 ms a hair short.
        if settings.lookahead_s < 0.99 * LEAST_LOOKAHEAD_S {
            controls.warn(
                "With a Lookahead under 5 ms, the start of each hit is cut. Raise it under More.",
            );
        }
    }
}

impl View for GateView {
    type Params = GateParams;
    type Reading = GateReading;

    const NAME: &'static str = "Gate";
    const ACCENT: Color32 = Color32::from_rgb(0xff, 0xb4, 0x54);
    const HEARS_S: f32 = drum::HEARS_S;

    fn new(params: GateParams, common: Common) -> Self {
        Self {
            params,
            common,
            history: History::default(),
            learn: Learn::default(),
            lesson: LessonPage::new(params, common),
            hits: LiveHits::default(),
            forced: false,
            routed: Vec::new(),
        }
    }

    fn feed(&mut self, frame: &Frame<GateReading>, paused: bool) {
        if !paused && !self.hits.holds_picture() {
            self.history.push(frame);
        }
        self.learn.feed(frame);
        self.hits.feed(frame);
        self.forced = frame.reading.forced;
    }

    fn hear(&mut self, sound: &Sound<'_>, _paused: bool) {
        self.lesson.hear(sound);
    }

    fn display(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls<'_>) -> Pos2 {
        if !controls.paused {
            self.follow_routes(controls);
        }
        if self.lesson.is_open() {
            theme::panel(ui, rect);
            self.lesson.show(ui, rect, controls);
            return rect.right_top() + PAUSE_OFFSET;
        }

        let (scope, side) = rect.split_left_right_at_x(rect.right() - SIDE_WIDTH);
        let scope = scope.with_max_x(scope.right() - GAP);
        theme::panel(ui, scope);
        theme::panel(ui, side);
        if controls.drum().is_learnt() {
            self.show_hits(ui, scope, side, controls);
        } else {
            self.show_flux(ui, scope, side, controls);
        }
        self.lesson.show_button(ui, scope, controls);
        if self.forced {
            controls.warn("A MIDI note is holding the gate open. To stop that, switch off Note In under More.");
        }
        scope.right_top() + PAUSE_OFFSET
    }

    fn groups(&self, controls: &Controls<'_>) -> Vec<Group> {
        let p = &self.params;
        let common = &self.common;
        let mut shape = vec![p.attack.index, p.hold.index, p.release.index];
        match p.mode.get(controls.values()) {
            Mode::Shape => shape.extend([p.attack_gain.index, p.sustain_gain.index]),
            _ => shape.push(p.range.index),
        }
        let output = Group::new("Output", 3.0, &[p.listen.index], &common.levels());
        // A learnt drum takes the place of the detector, whose room goes to the curve.
        if controls.drum().is_learnt() {
            return vec![
                Group::new(
                    "Drum",
                    3.05,
                    &common.source_and(&[]),
                    &[p.drum_match.index, p.trim.index],
                ),
                Group::new("Shape", 4.15, &[p.mode.index], &shape),
                curve::group(3.2),
                Group { width: 3.2, ..output },
            ];
        }
        let detect =
            [p.threshold.index, p.sharpness.index, p.smoothing.index, p.low.index, p.high.index];
        vec![
            Group::new("Detect", 4.9, &common.source_and(&[p.detector.index]), &detect),
            Group::new("Shape", 4.9, &[p.mode.index], &shape),
            output,
        ]
    }

    fn group_picture(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls<'_>) {
        curve::show(ui, rect, &self.params, controls);
    }

    fn more_groups(&self, controls: &Controls<'_>) -> Vec<Group> {
        let p = &self.params;
        let timing = Group::new("Timing", 1.3, &[], &[p.lookahead.index]);
        let midi = Group::new("MIDI", 3.0, &[p.note_in.index, p.note_out.index], &[p.note.index]);
        if controls.drum().is_learnt() {
            return vec![midi, Group { width: 3.0, ..timing }];
        }
        let sensitivity = [p.floor.index, p.memory.index, p.hysteresis.index];
        let sensitivity = Group::new("Sensitivity", 3.7, &[p.linked.index], &sensitivity);
        vec![sensitivity, midi, timing, curve::group(4.8)]
    }
}
