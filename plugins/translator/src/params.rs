use crossflux_link::osc::OUTPUTS;
use crossflux_params::{Choice, Declare, Number, Options, Role, Spec, Switch, Unit};

/// The kind of MIDI message that an output sends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    Controller,
    /// Its number, and the one 32 above for the low bits.
    FineController,
    Bend,
    /// Down while the output is above one half.
    Note,
    /// A note up to two octaves higher, by the output's value.
    Melody,
    #[default]
    Off,
}

const KINDS: Options<Kind> = &[
    (Kind::Controller, "cc", "CC"),
    (Kind::FineController, "cc14", "CC 14-bit"),
    (Kind::Bend, "bend", "Pitch bend"),
    (Kind::Note, "note", "Note"),
    (Kind::Melody, "melody", "Melody"),
    (Kind::Off, "off", "Off"),
];

#[derive(Clone, Copy)]
pub struct OutputParams {
    pub value: Number,
    pub kind: Choice<Kind>,
    pub channel: Number,
    pub number: Number,
    pub osc: Switch,
    pub port: Number,
}

impl OutputParams {
    fn declare(specs: &mut Vec<Spec>, n: usize) -> Self {
        let names =
            |label: &str| [format!("out_{n}_{}", label.to_lowercase()), format!("Out {n} {label}")];
        let whole =
            |specs: &mut Vec<Spec>, label: &str, [default, min, max]: [f32; 3], role, help| {
                let [id, name] = names(label);
                Declare::number(specs, &id, &name, default, min..=max, Unit::None)
                    .whole()
                    .role(role)
                    .label(label)
                    .help(help)
            };
        let ([kind_id, kind], [osc_id, osc]) = (names("Type"), names("OSC"));
        Self {
            value: Declare::number(
                specs,
                &format!("out_{n}"),
                &format!("Out {n}"),
                0.0,
                0.0..=100.0,
                Unit::Percent,
            )
            .help("The output's value before routes add to it."),
            kind: Declare::choice(specs, &kind_id, &kind, KINDS)
                .role(Role::Setup)
                .label("Type")
                .help("The MIDI message that it sends."),
            channel: whole(specs, "Channel", [1.0, 1.0, 16.0], Role::Setup, "Its MIDI channel."),
            number: whole(
                specs,
                "Number",
                [19.0 + n as f32, 0.0, 127.0],
                Role::Setup,
                "Its controller or note. A 14-bit controller is one from 0 to 31.",
            ),
            osc: Declare::switch(specs, &osc_id, &osc, false)
                .role(Role::Link)
                .label("OSC")
                .help("Also sends it as OSC: one float from 0 to 1."),
            port: whole(
                specs,
                "Port",
                [7021.0, 1024.0, 65_535.0],
                Role::Link,
                "The port that its OSC goes to.",
            ),
        }
    }
}

/// An output's texts, each with what stands in for an empty one: its OSC address and host.
pub fn texts(index: usize) -> [[String; 2]; 2] {
    let n = index + 1;
    [
        [format!("out_{n}_address"), format!("/parm{n}")],
        [format!("out_{n}_host"), "127.0.0.1".to_owned()],
    ]
}

#[derive(Clone, Copy)]
pub struct TranslatorParams {
    pub outputs: [OutputParams; OUTPUTS],
    pub rate: Number,
    pub only: Number,
}

impl TranslatorParams {
    pub fn declare(specs: &mut Vec<Spec>) -> Self {
        Self {
            outputs: std::array::from_fn(|i| OutputParams::declare(specs, i + 1)),
            rate: Declare::number(specs, "rate", "Rate", 100.0, 5.0..=375.0, Unit::Hertz)
                .curve(2.0)
                .help("The most messages a second from each output. Lower it if the host chokes."),
            only: Declare::number(specs, "only", "Only", 0.0, 0.0..=OUTPUTS as f32, Unit::None)
                .whole()
                .min_label("All")
                .role(Role::Monitor)
                .help("Sends this output alone, and repeats it, for the host's MIDI or OSC learn."),
        }
    }
}
