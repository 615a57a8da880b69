//! The sliding constant-Q transform against its definition, and the paper's test.

mod common;

use common::*;
use shared_dsp::InstructionSet;
use shared_dsp::constant_q::{Alignment, ConstantQ, Design, LOWEST_HZ, Window};
use std::f64::consts::TAU;

const PAPER: Design = Design {
    bins_per_octave: 24,
    alignment: Alignment::Right,
    window: Window::Hann,
    longest_frame_s: f32::INFINITY,
};

/// The error against eq. 8 (eq. 1 with no window), over every bin, at the end of `signal`.
fn direct_sum_error_db(transform: &ConstantQ, design: &Design, signal: &[f32]) -> f64 {
    let longest = transform.bins().iter().map(|bin| bin.len).max().unwrap();
    let (mut error, mut energy) = (0.0, 0.0);
    for (k, bin) in transform.bins().iter().enumerate() {
        let offset = match design.alignment {
            Alignment::Left => 0,
            Alignment::Middle => (longest - bin.len).div_ceil(2),
            Alignment::Right => longest - bin.len,
        };
        let (mut re, mut im) = (0.0, 0.0);
        for (j, &x) in signal[signal.len() - longest + offset..][..bin.len].iter().enumerate() {
            let angle = TAU * j as f64 / bin.len as f64;
            let weight = match design.window {
                Window::Hann => 0.5 - 0.5 * angle.cos(),
                Window::Blackman => 0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos(),
                _ => 1.0,
            } * f64::from(x)
                / bin.len as f64;
            re += weight * (angle * bin.cycles as f64).cos();
            im -= weight * (angle * bin.cycles as f64).sin();
        }
        let [a, b] = transform.value(k);
        (error, energy) = (error + (a - re).powi(2) + (b - im).powi(2), energy + re * re + im * im);
    }
    10.0 * (error / energy).log10()
}

#[test]
fn it_equals_its_direct_sum_in_every_alignment_window_and_instruction_set() {
    let (signal, sets) = (noise(1, 256 * 240), InstructionSet::available());
    let mut sets = sets.iter().cycle();
    for alignment in [Alignment::Left, Alignment::Middle, Alignment::Right] {
        for (window, bins_per_octave, longest_frame_s) in [
            (Window::Rectangular, 24, f32::INFINITY),
            (Window::Hann, 12, f32::INFINITY),
            (Window::Blackman, 48, 0.1),
        ] {
            let (design, (name, set)) = (
                Design { bins_per_octave, alignment, window, longest_frame_s },
                sets.next().unwrap(),
            );
            let mut transform = ConstantQ::new(44_100.0, &design).with_instruction_set(*set);
            signal.chunks(777).for_each(|block| transform.process(block, |_| {}));
            let error = direct_sum_error_db(&transform, &design, &signal);
            println!("{design:?} on {name}: {error:.0} dB");
            assert!(error < -100.0);
        }
    }
}

#[test]
fn it_has_the_papers_bins_and_a_cap_shortens_only_the_long_frames() {
    let bins = ConstantQ::new(44_100.0, &PAPER).bins().to_vec();
    assert_eq!((bins.len(), bins[0].cycles, bins[0].len), (232, 34, 54_524));
    let capped = ConstantQ::new(44_100.0, &Design { longest_frame_s: 0.25, ..PAPER });
    for (bin, free) in capped.bins().iter().zip(&bins) {
        assert!(bin.len <= 11_025 && (free.len > 11_025 || bin == free));
        let ratio = (bin.cycles * free.len) as f64 / (free.cycles * bin.len) as f64;
        assert!((ratio - 1.0).abs() < 1e-3);
    }
}

#[test]
fn the_papers_seven_sines_give_seven_peaks() {
    let sines = [100.0, 110.0, 120.0, 1000.0, 10_000.0, 11_000.0, 12_000.0];
    let parts = sines.map(|hz| sine(hz, 44_100.0, 66_000));
    let signal: Vec<f32> = (0..66_000).map(|i| parts.iter().map(|part| part[i]).sum()).collect();
    for window in [Window::Hann, Window::Blackman] {
        let mut transform = ConstantQ::new(44_100.0, &Design { window, ..PAPER });
        transform.process(&signal, |_| {});
        let tops = (1..)
            .zip(transform.powers().windows(3))
            .filter(|(_, p)| p[1] > p[0].max(p[2]).max(0.01));
        let peaks: Vec<(f32, f32)> =
            tops.map(|(k, p)| (LOWEST_HZ * (k as f32 / 24.0).exp2(), p[1])).collect();
        assert_eq!(peaks.len(), 7, "{window:?}: {peaks:?}");
        for ((found, power), hz) in peaks.into_iter().zip(sines) {
            assert!(
                (found / hz).log2().abs() < 1.0 / 24.0 && (0.6..1.2).contains(&power),
                "{found} Hz at {power}"
            );
        }
    }
}

#[test]
fn a_click_shows_in_the_shortest_frame_wherever_it_falls_in_a_hop() {
    let peaks = (0..256).step_by(5).map(|at| {
        let (mut transform, mut most) =
            (ConstantQ::new(RATE, &Design { longest_frame_s: 0.1, ..PAPER }), 0.0f32);
        let click: Vec<f32> = (0..768).map(|i| f32::from(i == at)).collect();
        transform.process(&click, |transform| most = most.max(*transform.powers().last().unwrap()));
        most
    });
    assert!(peaks.clone().fold(f32::MAX, f32::min) > 0.5 * peaks.fold(0.0, f32::max));
}

/// At a low rate, where an hour is quick. A loop's rounding errors repeat, which is the worst case.
#[test]
fn it_is_as_exact_after_an_hour_and_a_60_db_drop() {
    let (design, rate) = (Design { bins_per_octave: 12, ..PAPER }, 8000.0);
    let (mut transform, second) = (ConstantQ::new(rate, &design), noise(2, 8000));
    (0..3600).for_each(|_| transform.process(&second, |_| {}));
    let quiet = scaled(&noise(3, 16_000), 1e-3);
    let loud_error = direct_sum_error_db(&transform, &design, &second);
    transform.process(&quiet, |_| {});
    let quiet_error = direct_sum_error_db(&transform, &design, &quiet);
    println!("{loud_error:.0} dB, and {quiet_error:.0} dB after the drop");
    assert!(loud_error < -100.0 && quiet_error < -100.0);
}
