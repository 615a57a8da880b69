use crossflux_params::{Declare, Number, Spec, Unit};
use shared_dsp::features::Feature;

/// For each feature but the triggers, two parameters: the values that scale to 0 and to 1.
#[derive(Clone, Copy)]
pub struct Ranges([Option<[Number; 2]>; Feature::ALL.len()]);

impl Ranges {
    pub fn declare(specs: &mut Vec<Spec>) -> Self {
        Self(std::array::from_fn(|index| {
            let (feature, info) = (Feature::ALL[index], Feature::ALL[index].info());
            let unit = match info.unit {
                "dB" => Unit::Decibels,
                "Hz" => Unit::Hertz,
                _ => Unit::None,
            };
            // Most values of an amplitude or a ratio lie near the low end of its limits.
            let curve = if info.logarithmic {
                4.0
            } else if info.limits[0] >= 0.0 {
                2.0
            } else {
                1.0
            };
            let declare = |(end, label): (usize, &str)| {
                let (id, name) =
                    (format!("{}_at_{end}", info.id), format!("{} at {end}", info.name));
                Declare::number(
                    specs,
                    &id,
                    &name,
                    info.range[end],
                    info.limits[0]..=info.limits[1],
                    unit,
                )
                .curve(curve)
                .label(label)
                .help(&format!(
                    "The value at which its meter is {}. Calibrate sets it.",
                    label.to_lowercase()
                ))
            };
            (!feature.is_trigger()).then(|| [(0, "Empty"), (1, "Full")].map(declare))
        }))
    }

    /// `None` for a trigger.
    pub fn handles(&self, feature: Feature) -> Option<[Number; 2]> {
        self.0[feature as usize]
    }

    pub fn get(&self, feature: Feature, values: &[f32]) -> [f32; 2] {
        self.handles(feature).map_or(feature.info().range, |ends| ends.map(|end| end.get(values)))
    }
}
