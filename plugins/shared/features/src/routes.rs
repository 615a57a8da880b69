//! The parameters of routes: source → feature → rise and fall → curve → depth → target.

use crossflux_link::bus::SLOTS;
use crossflux_link::osc::{CHANNELS, FIRST_PORT};
use crossflux_link::{Link, MAX_ROUTES, Wants};
use crossflux_params::{Choice, Declare, Kind, Number, Options, Role, Spec, Switch, Unit};
use shared_dsp::features::Feature;
use shared_dsp::modulation::Combine;
use std::iter::once;

/// The key of the text that says on which of this computer's addresses OSC In listens.
pub const OSC_LISTEN: &str = "osc_listen";
const BOOST: f32 = 10.0;

const COMBINES: Options<Combine> = &[
    (Combine::Add, "add", "Add"),
    (Combine::Difference, "difference", "Absolute difference"),
    (Combine::Gate, "gate", "Gate"),
    (Combine::Hold, "hold", "Sample and hold"),
];

/// Buses and channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RouteSource {
    Off,
    Input,
    Sidechain,
    Bus(usize),
    Osc(usize),
}

impl RouteSource {
    /// In the order of the list.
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

    /// As a value of a route's `Source`.
    pub fn value(self) -> f32 {
        Self::all().position(|source| source == self).unwrap_or(0) as f32
    }
}

/// Unique among the features, where a trigger's own name may not be.
pub fn feature_title(feature: Feature) -> String {
    let info = feature.info();
    if info.id.ends_with("_transient") {
        format!("{} Transient", info.name)
    } else {
        info.name.to_owned()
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
    fn declare(specs: &mut Vec<Spec>, number: usize, targets: &[[String; 2]]) -> Self {
        let names = |label: &str| {
            [format!("route_{number}_{}", label.to_lowercase()), format!("Route {number} {label}")]
        };
        let list = |specs: &mut Vec<Spec>,
                    label: &str,
                    entries: &mut dyn Iterator<Item = [String; 2]>,
                    default,
                    help| {
            let [id, name] = names(label);
            Declare::list(specs, &id, &name, entries, default)
                .role(Role::Setup)
                .label(label)
                .help(help)
        };
        let knob =
            |specs: &mut Vec<Spec>, label: &str, [default, min, max]: [f32; 3], unit, help| {
                let ([id, name], curve) =
                    (names(label), if unit == Unit::Milliseconds { 5.0 } else { 1.0 });
                Declare::number(specs, &id, &name, default, min..=max, unit)
                    .curve(curve)
                    .label(label)
                    .help(help)
            };
        let sources = &mut RouteSource::all()
            .map(|source| [source.name().to_lowercase().replace(' ', "_"), source.name()]);
        let features = &mut Feature::ALL
            .iter()
            .map(|&feature| [feature.info().id.to_owned(), feature_title(feature)]);
        let targets =
            &mut once(["none".to_owned(), "None".to_owned()]).chain(targets.iter().cloned());
        let ([boost_id, boost], [combine_id, combine]) = (names("Boost"), names("Combine"));
        Self {
            source: list(specs, "Source", sources, 0, "The sound that it listens to."),
            feature: list(specs, "Feature", features, 0, "What it measures in that sound."),
            rise: knob(
                specs,
                "Rise",
                [10.0, 1.0, 10_000.0],
                Unit::Milliseconds,
                "The time in which it follows a rise. A trigger's envelope rises in this time.",
            ),
            fall: knob(
                specs,
                "Fall",
                [500.0, 1.0, 10_000.0],
                Unit::Milliseconds,
                "The time in which it follows a fall. A trigger's envelope falls in this time.",
            ),
            curve: knob(
                specs,
                "Curve",
                [0.0, -5.0, 5.0],
                Unit::None,
                "Above 0, only high values count much; below 0, low ones do too.",
            ),
            depth: knob(
                specs,
                "Depth",
                [50.0, -100.0, 100.0],
                Unit::Percent,
                "How far it turns the target's knob.",
            ),
            boost: Declare::switch(specs, &boost_id, &boost, false)
                .role(Role::Setup)
                .label("Boost")
                .help("Multiplies Depth by ten."),
            offset: knob(
                specs,
                "Offset",
                [0.0, -100.0, 100.0],
                Unit::Percent,
                "Added to the target's knob while the route is in use.",
            ),
            combine: Declare::choice(specs, &combine_id, &combine, COMBINES)
                .role(Role::Setup)
                .label("Combine")
                .help("How it joins the routes above it on the same target."),
            target: list(specs, "Target", targets, 0, "The parameter that it moves."),
            low: knob(
                specs,
                "Low",
                [0.0, -200.0, 400.0],
                Unit::Percent,
                "The place in the feature's range that counts as 0. Calibrate sets it.",
            ),
            high: knob(
                specs,
                "High",
                [100.0, -200.0, 400.0],
                Unit::Percent,
                "The place in the feature's range that counts as 1. Calibrate sets it.",
            ),
        }
    }

    /// Its parameters lie together.
    pub fn indices(&self) -> std::ops::RangeInclusive<usize> {
        self.source.index..=self.high.index
    }

    pub fn source(&self, values: &[f32]) -> RouteSource {
        RouteSource::all().nth(self.source.get(values) as usize).unwrap_or(RouteSource::Off)
    }

    pub fn feature(&self, values: &[f32]) -> Feature {
        Feature::ALL[(self.feature.get(values) as usize).min(Feature::ALL.len() - 1)]
    }

    /// With its boost.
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
    /// Every automatable, continuous parameter declared so far becomes a target.
    pub fn declare(specs: &mut Vec<Spec>, count: usize) -> Self {
        let targets: Vec<usize> = (0..specs.len())
            .filter(|&i| specs[i].is_automatable() && !specs[i].is_stepped())
            .collect();
        let names: Vec<_> =
            targets.iter().map(|&i| [specs[i].id.clone(), specs[i].name.clone()]).collect();
        Self {
            list: (1..=count.min(MAX_ROUTES)).map(|number| Route::declare(specs, number, &names)).collect(),
            targets,
            bus_delay: Declare::number(specs, "bus_delay", "Bus Delay", 25.0, 0.0..=200.0, Unit::Milliseconds).role(Role::Link)
                .help("How late buses are read. While it covers the host's block, a bounce equals the playback. Use 0 to play live."),
            osc_in: Declare::switch(specs, "osc_in", "OSC In", false).role(Role::Link)
                .help("Listens for OSC, which routes then have as OSC 1 to 4."),
            osc_port: Declare::number(specs, "osc_in_port", "OSC In Port", FIRST_PORT.into(), 1024.0..=65_535.0, Unit::None).whole().role(Role::Link).label("Port")
                .help("It listens on the first free one of the ten ports from here."),
        }
    }

    /// The index of the parameter that a route moves.
    pub fn target(&self, route: &Route, values: &[f32]) -> Option<usize> {
        self.targets.get((route.target.get(values) as usize).checked_sub(1)?).copied()
    }

    /// Whether it adds hertz, and not a share of the knob's travel.
    pub fn is_in_hz(feature: Feature, target: &Spec) -> bool {
        feature == Feature::PitchHz
            && matches!(&target.kind, Kind::Number(range) if range.unit == Unit::Hertz)
    }

    pub fn wants(&self, values: &[f32], link: &Link, wants: &mut Wants) {
        wants.reads_bus =
            self.list.iter().any(|route| matches!(route.source(values), RouteSource::Bus(_)));
        wants.listens = self
            .osc_in
            .get(values)
            .then(|| (link.text(OSC_LISTEN, ""), self.osc_port.get(values) as u16));
    }
}
