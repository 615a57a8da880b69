//! The lesson's page: it listens to a take, learns from it, and then opens the review.

use super::review::Review;
use super::{bar_button, timeline};
use crate::editor::scope::LEGEND_OFFSET;
use crate::params::GateParams;
use crossflux_params::{Common, Source};
use crossflux_ui::theme::{self, BODY, GAP, TEXT};
use crossflux_ui::widgets::Button;
use crossflux_ui::{Controls, Sound};
use egui::{Align2, Rect, Ui, vec2};
use shared_dsp::effects::gate::GateSettings;
use shared_dsp::effects::gate::drum::{Lesson, Take, preview};
use shared_dsp::primitives::peak;

/// A take of this length holds each drum of a groove several times. The texts name this time too.
const ENOUGH_S: f64 = 10.0;
/// A longer take would have more attacks than a drum keeps examples.
const LONGEST_S: f64 = 30.0;
/// Silence for this long is a stopped transport, which ends a take that is long enough.
const STOPPED_S: f64 = 1.5;
/// The editor must hear that much of a silence.
pub const HEARS_S: f32 = STOPPED_S as f32 + 0.5;
/// A peak under this, which is −100 dBFS, counts as silence.
const SILENCE: f32 = 1e-5;

/// A take while it is being heard.
struct Listening {
    source: Source,
    trim_db: f32,
    /// `None` until the first sound.
    take: Option<Take>,
    sample_rate: f32,
    silent_s: f64,
}

impl Listening {
    fn duration_s(&self) -> f64 {
        self.take.as_ref().map_or(0.0, Take::duration_s)
    }

    fn is_over(&self) -> bool {
        let has_stopped = self.silent_s > STOPPED_S && self.duration_s() > ENOUGH_S + STOPPED_S;
        has_stopped || self.duration_s() >= LONGEST_S
    }

    fn hear(&mut self, sound: &Sound<'_>) {
        let key = if self.source == Source::Input { sound.input } else { sound.other };
        let key: Vec<&[f32]> = key.iter().map(Vec::as_slice).collect();
        let is_silent = key.iter().all(|channel| peak(channel) < SILENCE);
        if sound.sample_rate != self.sample_rate {
            self.sample_rate = sound.sample_rate;
            self.take = None;
        }
        // The wait for the user to press play is no part of the take.
        let is_waiting = self.take.is_none() || self.silent_s > STOPPED_S;
        if is_silent && is_waiting || self.is_over() {
            return;
        }
        let take = self.take.get_or_insert_with(|| Take::new(sound.sample_rate, self.trim_db));
        let before_s = take.duration_s();
        take.hear(&key);
        let heard_s = take.duration_s() - before_s;
        self.silent_s = if is_silent { self.silent_s + heard_s } else { 0.0 };
    }
}

enum Stage {
    Closed,
    Listening(Box<Listening>),
    Review(Box<Review>),
}

/// What the user has asked for on the page.
pub(super) enum Request {
    Stay,
    Listen,
    Close,
}

pub struct LessonPage {
    params: GateParams,
    common: Common,
    stage: Stage,
}

impl LessonPage {
    pub fn new(params: GateParams, common: Common) -> Self {
        Self { params, common, stage: Stage::Closed }
    }

    pub fn is_open(&self) -> bool {
        !matches!(self.stage, Stage::Closed)
    }

    pub fn hear(&mut self, sound: &Sound<'_>) {
        if let Stage::Listening(listening) = &mut self.stage {
            listening.hear(sound);
        }
    }

    /// The button that opens the page, at the top of the live picture's `panel`.
    pub fn show_button(&mut self, ui: &Ui, panel: Rect, controls: &mut Controls<'_>) {
        let is_learnt = controls.drum().is_learnt();
        let name = if is_learnt { "Learn more" } else { "Learn drum" };
        let response = bar_button(ui, panel, 0, Button::new(name).colour(controls.accent));
        let hint = if is_learnt {
            "Listens to more playing, and adds it to what the Gate knows of this drum."
        } else {
            "Listens to ten seconds of a drum's microphone. The gate then opens for that drum, and not for spill."
        };
        controls.hint(&response, hint);
        if response.clicked() {
            self.listen(controls);
        }
    }

    fn listen(&mut self, controls: &Controls<'_>) {
        self.stage = Stage::Listening(Box::new(Listening {
            source: self.common.source(controls.values()),
            trim_db: self.params.trim.get(controls.values()),
            take: None,
            sample_rate: 0.0,
            silent_s: 0.0,
        }));
    }

    pub fn show(&mut self, ui: &Ui, panel: Rect, controls: &mut Controls<'_>) {
        let request = match &mut self.stage {
            Stage::Closed => Request::Stay,
            Stage::Review(review) => review.show(ui, panel, &self.params, controls),
            Stage::Listening(listening) => {
                let source = self.common.source(controls.values());
                let is_cancelled = show_listening(ui, panel, listening, controls);
                let is_done = done_button(ui, panel, controls) || listening.is_over();
                if is_cancelled {
                    Request::Close
                } else if source != listening.source {
                    Request::Listen
                } else if is_done {
                    let take = listening.take.take();
                    self.learn(take, controls);
                    Request::Stay
                } else {
                    Request::Stay
                }
            }
        };
        match request {
            Request::Stay => return,
            Request::Listen => self.listen(controls),
            Request::Close => self.stage = Stage::Closed,
        }
        ui.ctx().request_repaint();
    }

    /// Learns from the take and opens its review, or closes the page and says why it cannot.
    fn learn(&mut self, take: Option<Take>, controls: &mut Controls<'_>) {
        self.stage = Stage::Closed;
        let Some(take) = take else {
            controls.notify(Err("Nothing was learnt: the track was silent.".to_owned()));
            return;
        };
        let known = controls.drum();
        let lesson = if known.is_learnt() {
            Lesson::continued(&take, &known, &self.params.settings(controls.values()))
        } else {
            Lesson::guessed(&take)
        };
        match lesson {
            Ok(lesson) => {
                let review = Review::start(take, &lesson, &self.params, controls);
                self.stage = Stage::Review(Box::new(review));
            }
            Err(cause) => controls.notify(Err(format!("Nothing was learnt: {cause}."))),
        }
    }
}

/// Returns whether the user has ended the take.
fn done_button(ui: &Ui, panel: Rect, controls: &mut Controls<'_>) -> bool {
    let button = Button::new("Learn now").colour(controls.accent);
    let response = bar_button(ui, panel, 0, button);
    controls.hint(&response, "Stops listening, and learns from what has been heard.");
    response.clicked()
}

/// Draws what has been heard so far. Returns whether the user has cancelled.
fn show_listening(
    ui: &Ui,
    panel: Rect,
    listening: &Listening,
    controls: &mut Controls<'_>,
) -> bool {
    let duration_s = listening.duration_s();
    let status = if duration_s < ENOUGH_S {
        format!("Listening: {duration_s:.0} of 10 s")
    } else {
        format!("Listening: {duration_s:.0} s. That is enough. Play on, or click Learn now.")
    };
    theme::text(ui, panel.min + LEGEND_OFFSET, Align2::LEFT_CENTER, &status, BODY, TEXT);

    if let Some(take) = &listening.take {
        let rect =
            Rect::from_min_max(panel.min + vec2(56.0, 44.0), panel.max - vec2(GAP + 2.0, 24.0));
        let levels = preview(take, &[], &GateSettings::default(), rect.width() as usize);
        let plot = timeline::show_input(ui, rect, take, &levels, duration_s.max(ENOUGH_S) as f32);
        for index in 0..take.attacks().len() {
            timeline::dot(&plot, take, index, false).paint(ui);
        }
    } else {
        let advice =
            "Play ten seconds or more, with the drum's soft and hard hits and the rest of the kit.";
        theme::advice(ui, panel.center(), advice);
    }

    let response = bar_button(ui, panel, 1, Button::new("Cancel"));
    controls.hint(&response, "Stops listening, and changes nothing.");
    response.clicked()
}
