//! A delay line, and a tap that can be moved at any speed.

use super::grid::{STEP, Sweep, Tick, ease};
use crate::primitives::{NEGLIGIBLE, flush, lerp};

/// The samples that one reading spans.
const SPAN: usize = 4;
/// A reading needs one sample newer than its lag.
pub(super) const LEAST_LAG: f64 = 2.01;
const JUMP_S: f32 = 0.03;
const ARRIVED: f64 = 1e-5;

pub(super) struct Line {
    ring: Vec<f32>,
    head: usize,
    /// How many of the newest samples count. Older ones read as silence, so clearing takes no time.
    valid: usize,
}

impl Line {
    pub fn new(most_lag: f32) -> Self {
        // Not zeros, for which the system would hand out pages only once the audio thread writes to them.
        let ring = vec![NEGLIGIBLE; (most_lag as usize + 2 * SPAN).next_power_of_two()];
        Self { ring, head: 0, valid: 0 }
    }

    pub fn clear(&mut self) {
        self.valid = 0;
        (0..SPAN).for_each(|_| self.push(0.0));
    }

    #[inline(always)]
    pub fn push(&mut self, x: f32) {
        self.ring[self.head] = flush(x);
        self.head = (self.head + 1) & (self.ring.len() - 1);
        self.valid = self.ring.len().min(self.valid + 1);
    }

    /// The newest sample has a lag of 1.
    #[inline(always)]
    fn read(&self, (whole, weights): Place) -> f32 {
        if whole + 2 > self.valid {
            return 0.0;
        }
        let at = |i: usize| {
            weights[i] * self.ring[(self.head + 1).wrapping_sub(whole + i) & (self.ring.len() - 1)]
        };
        if weights[1] == 1.0 { at(1) } else { (at(0) + at(1)) + (at(2) + at(3)) }
    }
}

/// Lagrange's weights for the samples at −1, 0, 1 and 2, to read at `t`. From 0 to 1 they amplify nothing.
#[inline(always)]
pub(super) fn cubic(t: f32) -> [f32; SPAN] {
    let (inner, outer) = (t * (t - 1.0) * (1.0 / 6.0), (t + 1.0) * (t - 2.0) * 0.5);
    [inner * (2.0 - t), outer * (t - 1.0), outer * -t, inner * (t + 1.0)]
}

/// The whole part of a lag, and the weights for the rest.
type Place = (usize, [f32; SPAN]);

#[inline(always)]
fn place(lag: f64) -> Place {
    let whole = lag as i32;
    (whole as usize, cubic((lag - f64::from(whole)) as f32))
}

/// Lags are `f64`, since an `f32` resolves one of seconds to only a 64th of a sample.
#[derive(Clone, Copy, Default)]
struct Head {
    target: f64,
    poles: [f64; 2],
    from: f64,
    slope: f64,
    /// Where it reads, while it stands still.
    rest: Option<Place>,
}

impl Head {
    fn resting(lag: f64) -> Self {
        Self { target: lag, poles: [lag; 2], from: lag, slope: 0.0, rest: Some(place(lag)) }
    }

    fn advance(&mut self, share: f64) {
        if self.poles.iter().all(|pole| (pole - self.target).abs() < ARRIVED) {
            return *self = Self::resting(self.target);
        }
        (self.from, self.rest) = (self.poles[1], None);
        self.poles[0] += (self.target - self.poles[0]) * share;
        self.poles[1] += (self.poles[0] - self.poles[1]) * share;
        self.slope = (self.poles[1] - self.from) / STEP as f64;
    }

    #[inline(always)]
    fn at(&self, i: usize) -> Place {
        self.rest.unwrap_or_else(|| place(self.from + self.slope * f64::from(i as i32 + 1)))
    }
}

/// It slides to a lag that is near, which bends the pitch as tape does, and cross-fades to one that is far.
#[derive(Default)]
pub(super) struct Tap {
    /// The one in use, and the one that fades out.
    heads: [Head; 2],
    fade: f32,
    old_share: Sweep,
}

impl Tap {
    /// `lag` and `near` are in samples. A slide takes about twice `slide_s`.
    pub fn tune(&mut self, lag: f32, near: f32, slide_s: f32, tick: &Tick) {
        let (lag, near) = (f64::from(lag).max(LEAST_LAG), f64::from(near));
        if tick.jump {
            *self = Self { heads: [Head::resting(lag); 2], ..Self::default() };
        }
        if self.fade == 0.0 && (lag - self.heads[0].poles[1]).abs() > near {
            (self.heads, self.fade, self.old_share.to) =
                ([Head::resting(lag), self.heads[0]], 1.0, 1.0);
        }
        if (lag - self.heads[0].poles[1]).abs() <= near {
            self.heads[0].target = lag;
        }
        self.heads.iter_mut().for_each(|head| head.advance(tick.share(slide_s).into()));
        self.fade = (self.fade - tick.step_s / JUMP_S).max(0.0);
        self.old_share.move_to(ease(self.fade), false);
    }

    /// Call it before the lines get sample `i` of the step.
    #[inline(always)]
    pub fn read<const N: usize>(&self, lines: &[Line; N], i: usize) -> [f32; N] {
        let (place, mut samples) = (self.heads[0].at(i), [0.0; N]);
        samples.iter_mut().zip(lines).for_each(|(x, line)| *x = line.read(place));
        if self.old_share.from > 0.0 {
            let (place, share) = (self.heads[1].at(i), self.old_share.at(i));
            samples
                .iter_mut()
                .zip(lines)
                .for_each(|(x, line)| *x = lerp(*x, line.read(place), share));
        }
        samples
    }
}
