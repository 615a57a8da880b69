//! The Analyzer's part of its editor.

mod calibrate;
mod choices;
mod export;
mod lanes;
mod meters;
mod pages;
mod recording;
mod send;
mod spectra;
mod spectrogram;
#[cfg(test)]
mod tests;
mod text;
mod track;

use crate::params::AnalyzerParams;
use calibrate::Calibrate;
use choices::{OVERLAY, PAGE, Page, SPAN, TRIGGER};
use crossflux_params::{Common, Source};
use crossflux_ui::flux_plots::Recurrence;
use crossflux_ui::theme::{self, DIM, GAP, SMALL};
use crossflux_ui::{Controls, Group, Sound, View};
use egui::{Align2, Color32, Pos2, Rect, Ui, vec2};
use spectra::Spectra;
use std::path::PathBuf;
use track::{History, Track};

/// The source that is analysed, and the one overlaid.
const COLOURS: [Color32; 2] = [AnalyzerView::ACCENT, Color32::from_rgb(0xc8, 0x6e, 0xf0)];
const TOOLBAR_HEIGHT: f32 = 34.0;

/// A source on screen.
struct Shown<'a> {
    track: &'a Track,
    history: &'a History,
    colour: Color32,
}

/// What every part of the picture draws from.
struct Scene<'a> {
    params: &'a AnalyzerParams,
    /// The one that is analysed, then any that is overlaid.
    sources: Vec<Shown<'a>>,
    span_s: f32,
    /// The time under the pointer, from 0 back.
    pointed_s: Option<f32>,
}

impl Scene<'_> {
    fn has_sound(&self) -> bool {
        self.sources.iter().any(|shown| shown.has_sound(self.span_s))
    }
}

impl Shown<'_> {
    fn has_sound(&self, span_s: f32) -> bool {
        self.history
            .timed(span_s)
            .any(|(_, frame)| frame[shared_dsp::features::Feature::Rms] > 1e-5)
    }
}

pub struct AnalyzerView {
    params: AnalyzerParams,
    common: Common,
    /// The one that is analysed comes first.
    tracks: [Track; 2],
    calibrate: Calibrate,
    recurrence: Recurrence,
    exports: Option<PathBuf>,
}

fn tracks(sample_rate: f32, channels: usize) -> [Track; 2] {
    [Source::Input, Source::Sidechain].map(|source| Track::new(source, sample_rate, channels))
}

impl AnalyzerView {
    /// Runs whatever is shown up to the newest audio.
    fn catch_up(&mut self, ui: &Ui, controls: &Controls<'_>) {
        if self.tracks[0].source != self.common.source(controls.values()) {
            self.tracks.swap(0, 1);
        }
        let (settings, design) =
            (self.params.analysis.settings(controls.values()), choices::design(controls));
        for (i, (track, colour)) in self.tracks.iter_mut().zip(COLOURS).enumerate() {
            if i > 0 && !OVERLAY.get(controls) {
                (track.history, track.spectra) = (None, None);
                continue;
            }
            track.analyse(&settings, controls.paused, |frame| {
                if i == 0 {
                    self.calibrate.feed(frame)
                }
            });
            if PAGE.get(controls) == Page::Spectrogram {
                let recording = &track.recording;
                track.spectra.take_if(|old| !old.suits(recording, design, colour));
                let spectra = track
                    .spectra
                    .get_or_insert_with(|| Spectra::new(ui.ctx(), recording, design, colour));
                if spectra.advance(recording) {
                    ui.ctx().request_repaint();
                }
            }
        }
    }
}

impl View for AnalyzerView {
    type Params = AnalyzerParams;
    type Reading = ();

    const NAME: &'static str = "Analyzer";
    const ACCENT: Color32 = Color32::from_rgb(0x5f, 0xd7, 0xa7);
    const SIZE: [f32; 2] = [1240.0, 690.0];
    const HEARS_S: f32 = recording::KEPT_S;

    fn new(params: AnalyzerParams, common: Common) -> Self {
        Self {
            params,
            common,
            tracks: tracks(48_000.0, 1),
            calibrate: Calibrate::default(),
            recurrence: Recurrence::default(),
            exports: export::folder(),
        }
    }

    fn hear(&mut self, sound: &Sound<'_>, paused: bool) {
        if paused {
            return;
        }
        let recording = &self.tracks[0].recording;
        if (recording.sample_rate, recording.channels()) != (sound.sample_rate, sound.input.len()) {
            self.tracks = tracks(sound.sample_rate, sound.input.len());
        }
        for track in &mut self.tracks {
            track.recording.push(if track.source == Source::Input {
                sound.input
            } else {
                sound.other
            });
        }
    }

    fn display(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls<'_>) -> Pos2 {
        self.catch_up(ui, controls);
        let shown = self.tracks.iter().zip(COLOURS);
        let sources = shown.filter_map(|(track, colour)| {
            Some(Shown { track, history: track.history.as_ref()?, colour })
        });
        let scene = Scene {
            params: &self.params,
            sources: sources.collect(),
            span_s: SPAN.get(controls),
            pointed_s: None,
        };

        let (rect, strip) = rect.split_top_bottom_at_y(rect.bottom() - send::HEIGHT - GAP);
        send::show(ui, strip.with_min_y(strip.top() + GAP), &self.params.send, controls);
        let (main, side) = rect.split_left_right_at_x(rect.right() - meters::WIDTH);
        let main = main.with_max_x(main.right() - GAP);
        theme::panel(ui, main);
        theme::panel(ui, side);
        let heading = format!("Features of the {}", self.tracks[0].name());
        theme::text(ui, side.min + vec2(12.0, 17.0), Align2::LEFT_CENTER, &heading, SMALL, DIM);
        let button =
            Rect::from_min_size(side.right_top() + vec2(-GAP - 116.0, 6.0), vec2(116.0, 22.0));
        self.calibrate.show(ui, button, &self.params.ranges, controls);
        meters::show(
            ui,
            Rect::from_min_max(side.min + vec2(GAP, 28.0), side.max - vec2(GAP, 6.0)),
            &scene,
            controls,
        );

        let [low, high] = self.params.analysis.settings(controls.values()).pitch_range_hz;
        if low > high {
            controls
                .warn("Lowest Pitch is above Highest Pitch, so the two act the other way round.");
        } else if let [first, other] = &scene.sources[..]
            && first.has_sound(scene.span_s)
            && !other.has_sound(scene.span_s)
        {
            controls.warn(&format!(
                "The {} is silent, so there is nothing to overlay.",
                other.track.name()
            ));
        } else if self.params.monitor.on.get(controls.values()) {
            controls.warn("Monitor is on: a sine is added to this track, in a bounce too.");
        }
        pages::toolbar(ui, main.min + vec2(GAP, 6.0), &scene, self.exports.as_deref(), controls);
        let page = main.with_min_y(main.top() + TOOLBAR_HEIGHT);
        match PAGE.get(controls) {
            Page::Spectrogram => pages::timeline(ui, page, scene, controls),
            Page::Flux => pages::flux(ui, page, &scene, &mut self.recurrence),
        }
        main.right_top() + vec2(-GAP, 6.0)
    }

    fn groups(&self, controls: &Controls<'_>) -> Vec<Group> {
        let (main, monitor) = (&self.params.analysis.main, &self.params.monitor);
        let trigger = match self.params.analysis.transient(TRIGGER.get(controls)) {
            Some(t) => vec![t.attack.index, t.decay.index, t.decay_time.index, t.limit.index],
            None => vec![main.onset_threshold.index, main.onset_limit.index],
        };
        vec![
            Group::new("Listen", 2.8, &self.common.source_and(&[]), &[main.floor.index]),
            Group::new(
                "Pitch",
                4.4,
                &[main.tracker.index, monitor.on.index],
                &[
                    main.pitch_low.index,
                    main.pitch_high.index,
                    main.median.index,
                    monitor.level.index,
                ],
            ),
            Group {
                title: "Trigger",
                width: 4.4,
                menu: Some(TRIGGER.menu()),
                choices: vec![],
                knobs: trigger,
            },
        ]
    }

    fn more_groups(&self, controls: &Controls<'_>) -> Vec<Group> {
        let (main, (menu, ranged)) = (&self.params.analysis.main, choices::ranged(controls));
        let ends = self.params.ranges.handles(ranged).into_iter().flatten().map(|end| end.index);
        vec![
            Group::new("Flux 2", 2.8, &[main.symmetric.index], &[]),
            Group::new(
                "Emphasis",
                4.4,
                &[],
                &[
                    main.low_shelf.index,
                    main.low_gain.index,
                    main.high_shelf.index,
                    main.high_gain.index,
                ],
            ),
            Group {
                title: "Range",
                width: 4.4,
                menu: Some(menu),
                choices: vec![],
                knobs: ends.collect(),
            },
        ]
    }
}
