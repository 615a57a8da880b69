mod common;

use common::*;
use shared_dsp::InstructionSet;
use shared_dsp::effects::synth::{Map, Synth, SynthSettings, Wave};

fn drone([a, b, c]: [f32; 3], wave: Wave) -> SynthSettings {
    let mut settings = SynthSettings::default();
    (settings.a_hz, settings.b_hz, settings.c_hz, settings.wave, settings.drone) =
        (a, b, c, wave, true);
    settings
}

/// The sound, and the mean of f over each 10 ms.
fn play(
    mut synth: Synth,
    settings: &SynthSettings,
    rate: f32,
    seconds: usize,
) -> (Vec<f32>, Vec<f64>) {
    let mut audio = vec![0.0; seconds * rate as usize];
    let mean = |block: &mut [f32]| {
        let parts = block.len().div_ceil(16) as f64;
        block
            .chunks_mut(16)
            .map(|part| (synth.process(settings, &mut [part]), f64::from(synth.reading().hz)).1)
            .sum::<f64>()
            / parts
    };
    let contour = audio.chunks_mut(rate as usize / 100).map(mean).collect();
    (audio, contour)
}

/// Of the contour after 2 s with itself, at each lag up to half its length, from its first fall below 0.
fn correlations(contour: &[f64]) -> Vec<(f64, f64)> {
    let mean = contour[200..].iter().sum::<f64>() / (contour.len() - 200) as f64;
    let (x, len) =
        (contour[200..].iter().map(|hz| hz - mean).collect::<Vec<_>>(), (contour.len() - 200) / 2);
    let dot =
        |a: usize, b: usize| x[a..a + len].iter().zip(&x[b..]).map(|(a, b)| a * b).sum::<f64>();
    let all =
        (0..len).map(|lag| (lag as f64 / 100.0, dot(0, lag) / (dot(0, 0) * dot(lag, lag)).sqrt()));
    all.skip_while(|&(_, value)| value > 0.0).collect()
}

#[test]
fn the_papers_setting_cycles_steadily_at_any_rate_and_on_every_instruction_set() {
    let rates = [44_100.0, 96_000.0].map(|rate| (rate, InstructionSet::best()));
    for (rate, set) in
        InstructionSet::available().into_iter().map(|(_, set)| (RATE, set)).chain(rates)
    {
        let synth = Synth::new(rate).with_instruction_set(set);
        let found =
            correlations(&play(synth, &drone([400.0, 5.0, 200.0], Wave::Square), rate, 10).1);
        let period = found.iter().find(|&&(_, value)| value > 0.9).unwrap().0;
        println!("{rate} Hz: {period} s");
        assert!((1.1..1.8).contains(&period));
        assert!(found.iter().any(|&(lag, value)| (lag / period - 3.0).abs() < 0.1 && value > 0.9));
    }
}

#[test]
fn with_c_at_0_it_is_audible_and_does_not_repeat() {
    let mut chatter = drone([1500.0, 9.0, 0.0], Wave::Square);
    (chatter.map, chatter.scale) = (Map::Fold, 3.0);
    for settings in [drone([1500.0, 1.37, 0.0], Wave::Saw), chatter] {
        let (audio, contour) = play(Synth::new(RATE), &settings, RATE, 30);
        let most = correlations(&contour).iter().map(|&(_, value)| value).fold(0.0, f64::max);
        println!("{:?}: {most:.2}", settings.map);
        assert!(
            most < 0.6
                && contour[200..].iter().all(|&hz| hz > 30.0)
                && db(energy(&audio) / audio.len() as f64) > -26.0
        );
    }
}

#[test]
fn every_wave_has_its_harmonics_and_no_aliases() {
    for (wave, third) in [
        (Wave::Square, 1.0 / 3.0),
        (Wave::Saw, 1.0 / 3.0),
        (Wave::Triangle, 1.0 / 9.0),
        (Wave::Sine, 0.0),
    ] {
        for hz in [150.0, 1246.875, 3300.0, 9375.0] {
            let audio =
                play(Synth::new(RATE), &drone([0.0, 0.0, hz], wave), RATE, 1).0.split_off(38_400);
            let harmonics =
                (1..).map(|n| f64::from(hz) * f64::from(n)).take_while(|&hz| hz < 22_000.0);
            let aliases = impurity_db(&audio, harmonics, RATE);
            println!("{wave:?} at {hz} Hz: {aliases:.0} dB");
            assert!(aliases < -60.0);
            let [first, upper] =
                [1.0, 3.0].map(|n| amplitude(&audio, n * f64::from(hz), RATE).norm());
            assert!(hz > 4000.0 || (upper / first - third).abs() < 0.002);
        }
    }
}

#[test]
fn each_map_sets_f_and_delta_from_the_last_flux() {
    type Curve = fn(f32) -> f32;
    let curves: [(Map, Curve); 4] = [
        (Map::Affine, |x| x),
        (Map::Root, f32::sqrt),
        (Map::Fold, |x| (7.5 * x - (7.5 * x).round()).abs() * 2.0),
        (Map::Steps, |x| (12.0 * x.sqrt()).ceil() / 12.0),
    ];
    for (map, curve) in curves {
        let (mut synth, mut settings, mut flux) =
            (Synth::new(RATE), drone([300.0, 7.0, 110.0], Wave::Saw), 1.0);
        settings.map = map;
        for _ in 0..12_000 {
            synth.process(&settings, &mut [&mut [0.0]]);
            let now = synth.reading();
            assert!(
                (now.hz - 300.0 * curve(flux) - 110.0).abs() < 0.01
                    && (now.detune_hz - 7.0 * curve(flux)).abs() < 1e-3
            );
            flux = now.flux;
        }
    }
}

#[test]
fn each_voice_is_its_own_system_and_spread_parts_its_oscillators() {
    let mut settings = SynthSettings::default();
    settings.spread = 1.0;
    let notes = |keys: &[u8]| {
        let (mut synth, mut left, mut right) =
            (Synth::new(RATE), vec![0.0; 24_000], vec![0.0; 24_000]);
        keys.iter().for_each(|&key| synth.note_on(0, key, 1.0));
        synth.process(&settings, &mut [&mut left, &mut right]);
        assert!(error_db(&left, &right) > -6.0);
        left
    };
    let apart: Vec<f32> = notes(&[50]).iter().zip(notes(&[57])).map(|(a, b)| a + b).collect();
    assert!(error_db(&notes(&[50, 57]), &apart) < -100.0);
}
