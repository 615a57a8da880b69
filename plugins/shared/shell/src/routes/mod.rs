//! Routes on the audio thread. A route lets a feature of some sound turn one of the plugin's knobs;
//! `docs/routes.md` describes them as a user meets them.
//!
//! ```text
//! sources → one lane for each route → one target for each parameter → the processor's values
//! ```
//!
//! Features come in frames, 375 a second, on a grid that is counted in samples. Routes take a step
//! after every frame, or after every few: that number of frames is the stride. They change what the
//! processor is given, and never the host's parameters.
//!
//! For each chunk the shell asks [`Modulator::room`] how long it may be, passes it to
//! [`Modulator::hear`], and calls [`Modulator::step`] if a step is then due.

mod buses;
mod lane;
mod local;
mod pace;
mod sources;
mod target;

use crate::Moment;
use crate::layouts::Widths;
use crossflux_features::{RouteSource, Routes};
use crossflux_link::Link;
use crossflux_link::bus::{Found, SLOTS};
use crossflux_params::Spec;
use lane::Lane;
use nice_plug::prelude::BufferConfig;
use pace::Pace;
use shared_dsp::features::FRAME_RATE;
use sources::Sources;
use target::Target;

/// A route whose rise or fall is shorter than this needs a step on every frame. It is just under the
/// default rise of 10 ms, so that the default does not count as short however it was rounded.
const QUICK_ROUTE_S: f32 = 0.0099;

/// How routes take up new settings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transition {
    /// They move there smoothly, from where they are.
    Glide,
    /// They forget what they have heard, and the settings apply at once.
    Jump,
}

/// All the routes of one plugin.
pub(crate) struct Modulator {
    /// One for each route.
    lanes: Vec<Lane>,
    sources: Sources,
    /// By the parameter's index, up to the last that a route can move.
    targets: Vec<Target>,
    /// The indices of the targets that a live route moves. It has room for one from each route, so
    /// it never allocates.
    routed: Vec<usize>,
    pace: Pace,
    /// See `Product::REMOTE_STRIDE`.
    remote_stride: u32,
}

impl Modulator {
    pub fn new(routes: &Routes, remote_stride: u32, config: &BufferConfig, widths: Widths) -> Self {
        let last_target = routes.targets.iter().max().copied().unwrap_or(0);
        Self {
            lanes: routes.list.iter().map(|_| Lane::new()).collect(),
            sources: Sources::new(config, widths),
            targets: (0..=last_target).map(|_| Target::new()).collect(),
            routed: Vec::with_capacity(routes.list.len()),
            pace: Pace::new(config.sample_rate),
            remote_stride,
        }
    }

    /// Whether no route moves anything. The shell then skips the modulator, so it costs nothing.
    pub fn is_idle(&self) -> bool {
        self.routed.is_empty()
    }

    /// The frames between two values of a parameter, if routes move it.
    pub fn stride_of(&self, index: usize) -> Option<u32> {
        let target = self.targets.get(index)?;
        if target.is_routed { Some(self.pace.stride) } else { None }
    }

    /// Takes the routes' own parameters.
    pub fn configure(
        &mut self,
        routes: &Routes,
        specs: &[Spec],
        knobs: &[f32],
        transition: Transition,
    ) {
        if transition == Transition::Jump {
            self.lanes.fill_with(Lane::new);
            self.sources.reset();
            // With no lane live, this lets go of every target.
            self.update_routed(specs, knobs);
        }
        for (lane, route) in self.lanes.iter_mut().zip(&routes.list) {
            lane.configure(routes, route, specs, knobs, transition);
        }
        let in_use = live(&self.lanes).map(|lane| (lane.source, lane.feature));
        self.sources.select(in_use, routes.bus_delay.get(knobs));
        // No frames were counted while it was idle, so the grid starts here.
        if self.is_idle() {
            self.pace.restart();
        }
        self.choose_stride();
        self.update_routed(specs, knobs);
        if transition == Transition::Jump {
            self.apply_offsets_at_once(specs, knobs);
        }
    }

    /// Steps on every frame if a route is quick, or if the plugin analyses sound itself.
    fn choose_stride(&mut self) {
        let is_analysing = self.sources.samples_to_next_frame().is_some();
        let is_quick =
            |lane: &Lane| lane.times.rise_s < QUICK_ROUTE_S || lane.times.fall_s < QUICK_ROUTE_S;
        let needs_every_frame = is_analysing || live(&self.lanes).any(is_quick);
        self.pace.stride = if needs_every_frame { 1 } else { self.remote_stride };
        let steps_per_second = FRAME_RATE / self.pace.stride as f32;
        for lane in &mut self.lanes {
            lane.set_step_rate(steps_per_second);
        }
    }

    /// Lets go of the targets that no live route moves any more, and takes up the new ones.
    fn update_routed(&mut self, specs: &[Spec], knobs: &[f32]) {
        let live_targets = || live(&self.lanes).filter_map(|lane| lane.target);
        self.routed.retain(|&index| {
            let is_routed = live_targets().any(|target| target == index);
            self.targets[index].is_routed = is_routed;
            is_routed
        });
        for index in live_targets() {
            let target = &mut self.targets[index];
            if !target.is_routed {
                target.start_routing(&specs[index], knobs[index]);
                self.routed.push(index);
            }
        }
    }

    /// Makes each route's `Offset` apply from the first sample, and not only from the first step.
    fn apply_offsets_at_once(&mut self, specs: &[Spec], knobs: &[f32]) {
        for lane in live(&self.lanes) {
            self.targets[lane.target.unwrap_or(0)].offset += lane.steady_offset();
        }
        for &index in &self.routed {
            self.targets[index].finish_step(&specs[index], knobs[index], 1);
        }
    }

    /// The samples to the next step.
    #[inline]
    pub fn room(&self) -> usize {
        let room = self.sources.samples_to_next_frame().unwrap_or_else(|| self.pace.room());
        room.max(1)
    }

    /// Takes a chunk of at most `room` samples. If a step is then due, it returns the number of
    /// frames in that step.
    #[inline]
    pub fn hear<'a>(
        &mut self,
        start: Moment,
        input: &[&mut [f32]],
        sidechain: impl Fn(usize) -> Option<&'a [f32]>,
    ) -> Option<u32> {
        let len = input[0].len();
        let Some(room) = self.sources.samples_to_next_frame() else {
            // No analysis runs to set the pace, so frames are counted in samples.
            return self.pace.advance(len, |offset| {
                self.sources.buses.end_frame(start.after(offset).song.position);
            });
        };
        self.sources.analyse(start, input, sidechain);
        if len < room {
            return None;
        }
        self.sources.buses.end_frame(start.after(len).song.position);
        Some(1)
    }

    /// Moves every route on by some frames. Returns whether any target's value has changed.
    pub fn step(&mut self, link: &Link, specs: &[Spec], knobs: &[f32], frames: u32) -> bool {
        let mut found = [const { Found::Gone }; SLOTS];
        self.sources.buses.find_frames(link, frames, &mut found);

        let mut has_route_ended = false;
        for lane in &mut self.lanes {
            if !lane.is_live() {
                continue;
            }
            if lane.last.is_none() {
                lane.last =
                    sources::first_of_step(link, &found, lane.source, lane.word_index, frames);
            }
            let update = self.sources.read(link, &found, lane.source, lane.word_index);
            let target = &mut self.targets[lane.target.unwrap_or(0)];
            target.offset += lane.step(update, &mut target.sum);
            has_route_ended |= lane.source == RouteSource::Off && !lane.is_live();
        }

        let mut has_changed = has_route_ended;
        for &index in &self.routed {
            let target = &mut self.targets[index];
            let before = target.value;
            target.finish_step(&specs[index], knobs[index], frames);
            has_changed |= target.value != before;
        }
        if has_route_ended {
            self.update_routed(specs, knobs);
        }
        has_changed
    }

    /// Writes the routed values over the knobs'.
    #[inline]
    pub fn apply(&self, values: &mut [f32]) {
        for &index in &self.routed {
            values[index] = self.targets[index].value;
        }
    }

    /// Sets the meters that an open editor shows for each route.
    pub fn report(&self, link: &Link) {
        for (lane, meter) in self.lanes.iter().zip(&link.meters) {
            let feature = match lane.last {
                Some(word) if lane.is_live() && self.sources.is_audible(lane.source) => word.value,
                _ => f32::NAN,
            };
            meter.feature.set(feature);
            meter.signal.set(if lane.is_live() { lane.signal } else { 0.0 });
            meter.position.set(lane.target.map_or(0.0, |index| self.targets[index].position));
        }
    }
}

/// The lanes that move a target.
fn live(lanes: &[Lane]) -> impl Iterator<Item = &Lane> {
    lanes.iter().filter(|lane| lane.is_live())
}
