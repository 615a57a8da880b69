//! Seeded settings and automation.

use crate::player::Events;
use crossflux_cli::bundle::Bundle;
use crossflux_cli::host::Event;
use crossflux_params::{Role, Spec};
use fastrand::Rng;

/// Often at an end of the range. No socket is opened, least of all at a random port.
fn random_value(spec: &Spec, rng: &mut Rng) -> f32 {
    if spec.role == Role::Link { spec.default } else { spec.from_position(rng.f32() * 1.6 - 0.3) }
}

pub fn random_values(bundle: &Bundle, rng: &mut Rng) -> Vec<f32> {
    bundle.manifest.specs.iter().map(|spec| random_value(spec, rng)).collect()
}

pub fn random_events(bundle: &Bundle, rng: &mut Rng, len: usize, count: usize) -> Events {
    let specs = &bundle.manifest.specs;
    let events = std::iter::repeat_with(|| {
        let (index, key) = (rng.usize(..specs.len()), rng.u8(60..62));
        let value = Event::Value(index, random_value(&specs[index], rng));
        let note = if rng.u8(..3) == 0 { Event::NoteOn(key, 1.0) } else { Event::NoteOff(key) };
        (
            rng.usize(..len),
            if specs[index].is_automatable() && rng.u8(..8) > 0 { value } else { note },
        )
    });
    let mut events: Events = events.take(count).collect();
    events.sort_by_key(|&(at, _)| at);
    events
}
