mod modules;

use crossflux_params::{Declare, Number, Spec, Switch, Unit};
use modules::{
    DelayParams, FilterParams, PanParams, ReverbParams, TimeParams, TremoloParams, WaveguideParams,
};
use shared_dsp::effects::rack::{Module, RackSettings};

/// More than there are modules, so that another one changes no range.
const SLOTS: f32 = 16.0;

/// What every module has, and where its own parameters lie.
#[derive(Clone, Copy)]
pub struct Card {
    pub module: Module,
    pub name: &'static str,
    pub on: Switch,
    pub slot: Number,
    pub mix: Number,
}

impl Card {
    /// `own` declares the module's own parameters.
    fn declare<T>(
        specs: &mut Vec<Spec>,
        (module, name): (Module, &'static str),
        mix: f32,
        own: fn(&mut Vec<Spec>) -> T,
    ) -> (Self, T) {
        let [[on_id, on], [slot_id, slot], [mix_id, mix_name]] = ["On", "Slot", "Mix"]
            .map(|label| [format!("{name}_{label}").to_lowercase(), format!("{name} {label}")]);
        let on = Declare::switch(specs, &on_id, &on, false).help("Switches this module in.");
        let slot = Declare::number(
            specs,
            &slot_id,
            &slot,
            f32::from(module as u8 + 1),
            1.0..=SLOTS,
            Unit::None,
        )
        .whole()
        .help("Its place in the chain: lower comes first. Dragging its card sets it.");
        let (own, added) = (own(specs), matches!(module, Module::Delay | Module::Reverb));
        let help = match added {
            true => "Up to 50 % it adds the effect, and from there it takes the dry sound away.",
            false => "The share of this module's sound.",
        };
        let mix = Declare::number(specs, &mix_id, &mix_name, mix, 0.0..=100.0, Unit::Percent)
            .label("Mix")
            .help(help);
        (Self { module, name, on, slot, mix }, own)
    }

    /// The indices of its own parameters.
    pub fn own(&self) -> std::ops::Range<usize> {
        self.slot.index + 1..self.mix.index
    }
}

#[derive(Clone, Copy)]
pub struct RackParams {
    /// By module.
    pub cards: [Card; Module::ALL.len()],
    pub waveguide: WaveguideParams,
    pub filter: FilterParams,
    pub tremolo: TremoloParams,
    pub time: TimeParams,
    pub delay: DelayParams,
    pub reverb: ReverbParams,
    pub pan: PanParams,
}

impl RackParams {
    pub fn declare(specs: &mut Vec<Spec>) -> Self {
        let (a, waveguide) =
            Card::declare(specs, (Module::Waveguide, "Waveguide"), 50.0, WaveguideParams::declare);
        let (b, filter) =
            Card::declare(specs, (Module::Filter, "Filter"), 100.0, FilterParams::declare);
        let (c, tremolo) =
            Card::declare(specs, (Module::Tremolo, "Tremolo"), 100.0, TremoloParams::declare);
        let (d, time) = Card::declare(specs, (Module::Time, "Time"), 50.0, TimeParams::declare);
        let (e, delay) = Card::declare(specs, (Module::Delay, "Delay"), 25.0, DelayParams::declare);
        let (f, reverb) =
            Card::declare(specs, (Module::Reverb, "Reverb"), 25.0, ReverbParams::declare);
        let (g, pan) = Card::declare(specs, (Module::Pan, "Pan"), 100.0, PanParams::declare);
        Self { cards: [a, b, c, d, e, f, g], waveguide, filter, tremolo, time, delay, reverb, pan }
    }

    pub fn settings(&self, values: &[f32]) -> RackSettings {
        let mut settings = RackSettings::default();
        for card in &self.cards {
            let place = &mut settings[card.module];
            (place.on, place.slot, place.mix) =
                (card.on.get(values), card.slot.get(values) as u8, card.mix.get(values));
        }
        let RackSettings { waveguide, filter, tremolo, time, delay, reverb, pan, .. } =
            &mut settings;
        waveguide.tube = self.waveguide.tube.get(values);
        waveguide.hz = self.waveguide.frequency.get(values);
        waveguide.feedback = self.waveguide.feedback.get(values);
        waveguide.damping = self.waveguide.damping.get(values);
        filter.drive_db = self.filter.drive.get(values);
        filter.cutoff_hz = self.filter.cutoff.get(values);
        filter.resonance = self.filter.resonance.get(values);
        filter.distortion = self.filter.distortion.get(values);
        tremolo.beats = self.tremolo.sync.get(values);
        tremolo.depth = self.tremolo.depth.get(values);
        tremolo.rate_hz = self.tremolo.rate.get(values);
        tremolo.shape = self.tremolo.shape.get(values);
        tremolo.skew = self.tremolo.skew.get(values);
        tremolo.stereo_phase = self.tremolo.phase.get(values) / 360.0;
        time.position_s = self.time.position.get(values);
        time.speed = self.time.speed.get(values);
        time.semitones = self.time.pitch.get(values);
        time.feedback = self.time.feedback.get(values);
        delay.beats = self.delay.sync.get(values);
        delay.send = self.delay.send.get(values);
        delay.time_s = self.delay.time.get(values);
        delay.ratio = self.delay.ratio.get(values);
        delay.cross = self.delay.cross.get(values);
        delay.feedback = self.delay.feedback.get(values);
        delay.cutoff_hz = self.delay.cutoff.get(values);
        reverb.send = self.reverb.send.get(values);
        reverb.decay_s = self.reverb.decay.get(values);
        reverb.pre_delay_s = self.reverb.pre_delay.get(values);
        reverb.damping = self.reverb.damping.get(values);
        reverb.low_cut_hz = self.reverb.low_cut.get(values);
        reverb.modulation = self.reverb.modulation.get(values);
        pan.position = self.pan.position.get(values);
        pan.width = self.pan.width.get(values);
        settings
    }
}
