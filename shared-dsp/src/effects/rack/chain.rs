//! The modules' order. To change it, as little sound as possible fades out, moves, and fades in again.

use super::grid::{Stereo, Tick};
use super::settings::MODULES;
use super::stage::{Processor, Stage};
use super::{Module, RackReading, RackSettings};
use std::array::from_fn;
use std::ops::Range;

/// What it costs to move a module that is off, against one that is on.
const IDLE_WEIGHT: f32 = 0.01;
/// A filter that stepped aside would let out all that it holds back, so the others move around it.
const FILTER_WEIGHT: f32 = MODULES as f32;

pub(super) struct Chain {
    /// By module.
    stages: [Stage; MODULES],
    order: [usize; MODULES],
    /// The slots last seen, and the order that they ask for.
    slots: [u8; MODULES],
    wanted: [usize; MODULES],
}

impl Chain {
    pub fn new(processor: impl Fn(Module) -> Box<dyn Processor>) -> Self {
        let stages = from_fn(|i| Stage::new(Module::ALL[i], processor(Module::ALL[i])));
        Self { stages, order: from_fn(|i| i), slots: [0; MODULES], wanted: from_fn(|i| i) }
    }

    /// Whether all are off, and will stay as they are.
    pub fn is_at_rest(&self, settings: &RackSettings) -> bool {
        let stays = |(&module, &slot)| !settings[module].on && settings[module].slot == slot;
        Module::ALL.iter().zip(&self.slots).all(stays)
            && self.order == self.wanted
            && self.stages.iter().all(Stage::is_at_rest)
    }

    /// As bits, the most audible modules that are already in the wanted order among themselves.
    fn staying(&self) -> u32 {
        let rank = self.order.map(|stage| self.wanted.iter().position(|&other| other == stage));
        // The heaviest such set that ends at each place.
        let mut best = [(0.0, 0); MODULES];
        let heavier = |a: (f32, u32), b: (f32, u32)| if b.0 > a.0 { b } else { a };
        for (place, &index) in self.order.iter().enumerate() {
            let before = (0..place).filter(|&i| rank[i] < rank[place]).map(|i| best[i]);
            let ((weight, set), stage) = (before.fold((0.0, 0), heavier), &self.stages[index]);
            let audible =
                stage.on * if index == Module::Filter as usize { FILTER_WEIGHT } else { 1.0 };
            best[place] = (weight + stage.placed * (IDLE_WEIGHT + audible), set | 1 << index);
        }
        best.into_iter().fold((0.0, 0), heavier).1
    }

    pub fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        let slots = from_fn(|i| settings[Module::ALL[i]].slot);
        if std::mem::replace(&mut self.slots, slots) != slots {
            self.wanted
                .iter_mut()
                .zip(settings.order())
                .for_each(|(i, module)| *i = module as usize);
        }
        let mut moving = if self.order == self.wanted || tick.jump { 0 } else { !self.staying() };
        if (0..MODULES).all(|i| moving >> i & 1 == 0 || self.stages[i].placed == 0.0) {
            (self.order, moving) = (self.wanted, 0);
        }
        for (i, stage) in self.stages.iter_mut().enumerate() {
            stage.tune(settings, moving >> i & 1 == 1, tick);
        }
    }

    pub fn process(&mut self, audio: &mut Stereo, span: Range<usize>) {
        self.order.iter().for_each(|&i| self.stages[i].process(audio, span.clone()));
    }

    /// In place of `tune` and `process`, while it is at rest.
    pub fn overhear(&mut self, audio: [&[f32]; 2]) {
        self.stages.iter_mut().for_each(|stage| stage.overhear(audio));
    }

    pub fn report(&mut self, reading: &mut RackReading) {
        self.stages.iter_mut().for_each(|stage| stage.report(reading));
    }
}
