//! The parameters of routes: source → feature → rise and fall → curve → depth → target.
//!
//! This module declares and reads them. The shell runs the routes, and `docs/routes.md` describes them.

use crossflux_link::bus::SLOTS;
use crossflux_link::osc::{CHANNELS, FIRST_PORT};
use crossflux_link::{Link, MAX_ROUTES, Wants};
use crossflux_params::{Choice, Declare, Kind, Number, Options, Purpose, Role, Spec, Switch, Unit};
use shared_dsp::features::Feature;
use shared_dsp::modulation::Combine;
use std::ops::RangeInclusive;

/// The key of the text that says on which of this computer's addresses OSC In listens.
pub const OSC_LISTEN: &str = "osc_listen";
/// What `Boost` multiplies the depth by.
const BOOST: f32 = 10.0;

const COMBINES: Options<Combine> = &[
    (Combine::Add, "add", "Add"),
    (Combine::Difference, "difference", "Absolute difference"),
    (Combine::Gate, "gate", "Gate"),
    (Combine::Hold, "hold", "Sample and hold"),
];

/// Where a route gets its feature. Buses and OSC channels count from 0 here, and from 1 in their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RouteSource {
    Off,
    Input,
    Sidechain,
    Bus(usize),
    Osc(usize),
}

impl RouteSource {
    /// Every source, in the order of a route's `Source` list.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Off, Self::Input, Self::Sidechain]
            .into_iter()
            .chain((0..SLOTS).map(Self::Bus))
            .chain((0..CHANNELS).map(Self::Osc))
    }

    pub fn name(self) -> String {
        match self {
            Self::Bus(slot) => format!("Bus {}", slot + 1),
            Self::Osc(channel) => format!("OSC {}", channel + 1),
            other => format!("{other:?}"),
        }
    }

    /// The value of a route's `Source` that chooses it.
    pub fn value(self) -> f32 {
        Self::all().position(|source| source == self).unwrap_or(0) as f32
    }
}

/// A name that no other feature has. The trigger on the centroid, for one, is itself named "Centroid".
pub fn feature_title(feature: Feature) -> String {
    let name = feature.info().name;
    match feature {
        Feature::AmpTransient | Feature::CentroidTransient | Feature::KurtosisTransient => {
            format!("{name} Transient")
        }
        _ => name.to_owned(),
    }
}

/// An entry of a list as `Declare::list` takes it: its id, and then its name.
type Entry = [String; 2];

fn source_entries() -> impl Iterator<Item = Entry> {
    RouteSource::all().map(|source| {
        let name = source.name();
        let id = name.to_lowercase().replace(' ', "_");
        [id, name]
    })
}

fn feature_entries() -> impl Iterator<Item = Entry> {
    Feature::ALL.iter().map(|&feature| [feature.info().id.to_owned(), feature_title(feature)])
}

/// Declares the parameters of one route. Each gets its id and its name from the route's number and its
/// own label, as `route_1_rise` and "Route 1 Rise".
struct RouteDeclarer<'a> {
    specs: &'a mut Vec<Spec>,
    number: usize,
}

impl RouteDeclarer<'_> {
    fn id(&self, label: &str) -> String {
        format!("route_{}_{}", self.number, label.to_lowercase())
    }

    fn name(&self, label: &str) -> String {
        format!("Route {} {label}", self.number)
    }

    fn knob(
        &mut self,
        label: &str,
        default: f32,
        range: RangeInclusive<f32>,
        unit: Unit,
    ) -> Declare<'_, Number> {
        let id = self.id(label);
        let name = self.name(label);
        Declare::number(self.specs, &id, &name, default, range, unit)
            .route(self.number)
            .label(label)
    }

    /// A time spans four decades, so the short ones get most of the knob.
    fn time(&mut self, label: &str, default_ms: f32) -> Declare<'_, Number> {
        self.knob(label, default_ms, 1.0..=10_000.0, Unit::Milliseconds).curve(5.0)
    }

    fn list(&mut self, label: &str, entries: impl Iterator<Item = Entry>) -> Declare<'_, Number> {
        let id = self.id(label);
        let name = self.name(label);
        let list = Declare::list(self.specs, &id, &name, entries, 0);
        list.role(Role::Setup).route(self.number).label(label)
    }

    fn choice<T>(&mut self, label: &str, options: Options<T>) -> Declare<'_, Choice<T>> {
        let id = self.id(label);
        let name = self.name(label);
        let choice = Declare::choice(self.specs, &id, &name, options);
        choice.role(Role::Setup).route(self.number).label(label)
    }

    fn switch(&mut self, label: &str) -> Declare<'_, Switch> {
        let id = self.id(label);
        let name = self.name(label);
        let switch = Declare::switch(self.specs, &id, &name, false);
        switch.role(Role::Setup).route(self.number).label(label)
    }
}

/// One route's handles.
#[derive(Clone, Copy)]
pub struct Route {
    pub source: Number,
    pub feature: Number,
    pub rise: Number,
    pub fall: Number,
    pub curve: Number,
    pub depth: Number,
    pub boost: Switch,
    pub offset: Number,
    pub combine: Choice<Combine>,
    pub target: Number,
    pub low: Number,
    pub high: Number,
}

impl Route {
    /// `number` counts from 1.
    fn declare(specs: &mut Vec<Spec>, number: usize, targets: &[Entry]) -> Self {
        let mut declare = RouteDeclarer { specs, number };
        Self {
            source: declare
                .list("Source", source_entries())
                .purpose(Purpose::Source)
                .help("The sound that it listens to."),
            feature: declare
                .list("Feature", feature_entries())
                .purpose(Purpose::RouteFeature)
                .help("What it measures in that sound."),
            rise: declare.time("Rise", 10.0).help(
                "The time in which it follows a rise. A trigger's envelope rises in this time.",
            ),
            fall: declare.time("Fall", 500.0).help(
                "The time in which it follows a fall. A trigger's envelope falls in this time.",
            ),
            curve: declare
                .knob("Curve", 0.0, -5.0..=5.0, Unit::None)
                .help("Above 0, only high values count much; below 0, low ones do too."),
            depth: declare
                .knob("Depth", 50.0, -100.0..=100.0, Unit::Percent)
                .help("How far it turns the target's knob."),
            boost: declare.switch("Boost").help("Multiplies Depth by ten."),
            offset: declare
                .knob("Offset", 0.0, -100.0..=100.0, Unit::Percent)
                .help("Added to the target's knob while the route is in use."),
            combine: declare
                .choice("Combine", COMBINES)
                .help("How it joins the routes above it on the same target."),
            target: declare
                .list("Target", targets.iter().cloned())
                .purpose(Purpose::RouteTarget)
                .help("The parameter that it moves."),
            low: declare
                .knob("Low", 0.0, -200.0..=400.0, Unit::Percent)
                .help("The place in the feature's range that counts as 0. Calibrate sets it."),
            high: declare
                .knob("High", 100.0, -200.0..=400.0, Unit::Percent)
                .help("The place in the feature's range that counts as 1. Calibrate sets it."),
        }
    }

    /// The indices of all its parameters, which follow one another.
    pub fn indices(&self) -> RangeInclusive<usize> {
        self.source.index..=self.high.index
    }

    pub fn source(&self, values: &[f32]) -> RouteSource {
        RouteSource::all().nth(self.source.get(values) as usize).unwrap_or(RouteSource::Off)
    }

    pub fn feature(&self, values: &[f32]) -> Feature {
        let index = self.feature.get(values) as usize;
        Feature::ALL[index.min(Feature::ALL.len() - 1)]
    }

    /// Its depth as a share of the target's travel, with its boost.
    pub fn depth(&self, values: &[f32]) -> f32 {
        self.depth.get(values) * if self.boost.get(values) { BOOST } else { 1.0 }
    }
}

/// A plugin's routes, and the parameters that they share.
#[derive(Clone)]
pub struct Routes {
    pub list: Vec<Route>,
    /// The index of each parameter that they can move.
    pub targets: Vec<usize>,
    pub bus_delay: Number,
    pub osc_in: Switch,
    pub osc_port: Number,
}

impl Routes {
    /// Appends `count` routes. Every automatable, continuous parameter declared so far becomes a target.
    pub fn declare(specs: &mut Vec<Spec>, count: usize) -> Self {
        let is_target =
            |&index: &usize| specs[index].is_automatable() && !specs[index].is_stepped();
        let mut targets: Vec<usize> = (0..specs.len()).filter(is_target).collect();
        // The list only grows at its end, so each entry keeps its place in later releases.
        targets.sort_by_key(|&index| specs[index].edition);
        let mut target_entries = vec![["none".to_owned(), "None".to_owned()]];
        for &index in &targets {
            target_entries.push([specs[index].id.clone(), specs[index].name.clone()]);
        }
        let numbers = 1..=count.min(MAX_ROUTES);
        let list = numbers.map(|number| Route::declare(specs, number, &target_entries)).collect();

        let bus_delay = Declare::number(specs, "bus_delay", "Bus Delay", 25.0, 0.0..=200.0, Unit::Milliseconds)
            .role(Role::Link)
            .purpose(Purpose::RouteInput)
            .help("How late buses are read. While it covers the host's block, a bounce equals the playback. Use 0 to play live.");
        let osc_in = Declare::switch(specs, "osc_in", "OSC In", false)
            .role(Role::Link)
            .purpose(Purpose::RouteInput)
            .help("Listens for OSC, which routes then have as OSC 1 to 4.");
        let osc_port = Declare::number(
            specs,
            "osc_in_port",
            "OSC In Port",
            FIRST_PORT.into(),
            1024.0..=65_535.0,
            Unit::None,
        )
        .whole()
        .role(Role::Link)
        .purpose(Purpose::RouteInput)
        .label("Port")
        .help("It listens on the first free one of the ten ports from here.");
        Self { list, targets, bus_delay, osc_in, osc_port }
    }

    /// The index of the parameter that a route moves.
    pub fn target(&self, route: &Route, values: &[f32]) -> Option<usize> {
        let entry = route.target.get(values) as usize;
        // The list's first entry is "None".
        let place = entry.checked_sub(1)?;
        self.targets.get(place).copied()
    }

    /// Whether a route from `feature` to `target` adds hertz, and not a share of the knob's travel.
    pub fn is_in_hz(feature: Feature, target: &Spec) -> bool {
        feature == Feature::PitchHz
            && matches!(&target.kind, Kind::Number(range) if range.unit == Unit::Hertz)
    }

    /// Asks for the bus file if a route listens to a bus, and for a socket if `OSC In` is on.
    pub fn wants(&self, values: &[f32], link: &Link, wants: &mut Wants) {
        wants.reads_bus =
            self.list.iter().any(|route| matches!(route.source(values), RouteSource::Bus(_)));
        wants.listens = if self.osc_in.get(values) {
            let host = link.text(OSC_LISTEN, "");
            let port = self.osc_port.get(values) as u16;
            Some((host, port))
        } else {
            None
        };
    }
}
