//! Values as the editor writes them.

use shared_dsp::features::Feature;

/// To about three digits, with a true minus sign.
pub fn number(value: f32) -> String {
    let decimals = match value.abs() {
        99.95.. => 0,
        9.995.. => 1,
        0.9995.. => 2,
        _ => 3,
    };
    let text = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit));
    if is_negative { format!("−{text}") } else { text }
}

/// As `number`, but short: for an axis.
pub fn tick(value: f32) -> String {
    let (text, suffix) =
        if value.abs() >= 1000.0 { (number(value / 1000.0), "k") } else { (number(value), "") };
    let short =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    format!("{short}{suffix}")
}

/// With its unit.
pub fn value(feature: Feature, value: f32) -> String {
    match feature.info().unit {
        "" => number(value),
        "dB" => format!("{:.1} dB", (value * 10.0).round() / 10.0 + 0.0).replace('-', "−"),
        unit => format!("{} {unit}", number(value)),
    }
}
