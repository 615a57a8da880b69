//! What a route does to its feature: section 5 of Brandtsegg's paper.

/// Closer than this to its aim, a follower has arrived.
const ARRIVED: f32 = 1e-6;

/// Smooths a feature with separate rise and fall times, or turns a trigger into an envelope.
#[derive(Clone, Copy, Debug, Default)]
pub struct Follower {
    /// For the rise and the fall: the one-pole's feedback, and the envelope's step.
    poles: [f32; 2],
    steps: [f32; 2],
    rising: bool,
    value: f32,
}

impl Follower {
    /// The rise and the fall, for `rate` steps a second.
    pub fn set_times(&mut self, times_s: [f32; 2], rate: f32) {
        self.steps = times_s.map(|time| (time * rate).recip());
        self.poles = self.steps.map(|step| 0.001f32.powf(step));
    }

    pub fn value(&self) -> f32 {
        self.value
    }

    /// Goes all but a thousandth of the way to `x` in the rise or fall time.
    #[inline]
    pub fn follow(&mut self, x: f32) -> f32 {
        let left = (self.value - x) * self.poles[usize::from(x < self.value)];
        let next = x + left;
        // Rounding would otherwise leave a slow follower short for good.
        self.value = if left.abs() < ARRIVED || next == self.value { x } else { next };
        self.value
    }

    /// Once `fired`, rises to 1 in a straight line, and then falls to 0 likewise.
    #[inline]
    pub fn envelope(&mut self, fired: bool) -> f32 {
        self.rising |= fired;
        let step = if self.rising { self.steps[0] } else { -self.steps[1] };
        self.value = (self.value + step).clamp(0.0, 1.0);
        self.rising &= self.value < 1.0;
        self.value
    }
}

/// Bends 0 to 1: downward for a positive `amount`, and upward for a negative one.
#[inline]
pub fn curve(x: f32, amount: f32) -> f32 {
    if amount.abs() < 1e-4 { x } else { (x * amount).exp_m1() / amount.exp_m1() }
}

/// How a route joins those before it on the same target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    Add,
    /// The magnitude of their difference.
    Difference,
    /// They pass while its signal is above one half.
    Gate,
    /// They are sampled whenever its signal rises through one half.
    Hold,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rise_fall_and_curve_are_the_papers_formulas() {
        let mut follower = Follower::default();
        follower.set_times([0.1, 0.4], 1000.0);
        for n in 1..=100 {
            assert!((follower.follow(1.0) - (1.0 - 0.001f32.powf(n as f32 / 100.0))).abs() < 1e-5);
        }
        for n in 1..=400 {
            assert!((follower.follow(0.0) - 0.999 * 0.001f32.powf(n as f32 / 400.0)).abs() < 1e-5);
        }
        for (x, c) in [(0.3f32, 5.0f32), (0.8, -2.0), (1.0, 1.0), (0.0, -5.0)] {
            assert!((curve(x, c) - (1.0 - (x * c).exp()) / (1.0 - c.exp())).abs() < 1e-6);
        }
        assert_eq!(curve(0.3, 0.0), 0.3);
    }

    #[test]
    fn a_trigger_rises_and_falls_in_straight_lines_from_wherever_it_is() {
        let mut follower = Follower::default();
        follower.set_times([0.5, 1.0], 4.0);
        let path = [1, 0, 0, 0, 0, 1, 0, 0].map(|fired| follower.envelope(fired == 1));
        assert_eq!(path, [0.5, 1.0, 0.75, 0.5, 0.25, 0.75, 1.0, 0.75]);
    }
}
