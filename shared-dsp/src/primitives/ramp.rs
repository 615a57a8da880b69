use super::to_samples;

/// Slow enough that a jump in gain is not heard as a click, even on bass.
const RAMP_S: f32 = 0.02;

/// A value that moves to each new target in a straight line, and lands on it exactly.
#[derive(Clone, Debug)]
pub struct Ramp {
    len: u32,
    target: f32,
    step: f32,
    left: u32,
}

impl Ramp {
    /// A ramp at rest at zero.
    pub fn new(sample_rate: f32) -> Self {
        Self { len: to_samples(RAMP_S, sample_rate).max(1) as u32, target: 0.0, step: 0.0, left: 0 }
    }

    /// Heads for `target` from the next sample on.
    pub fn set(&mut self, target: f32) {
        self.set_over(target, self.len);
    }

    /// As `set`, in another number of samples than the usual.
    pub fn set_over(&mut self, target: f32, len: u32) {
        if target != self.target {
            self.step = (target - self.value()) / len.max(1) as f32;
            (self.target, self.left) = (target, len);
        }
    }

    /// Jumps by `step`, and heads back to the target from there.
    pub(crate) fn displace(&mut self, step: f32) {
        if step != 0.0 {
            (self.step, self.left) =
                ((self.target - self.value() - step) / self.len as f32, self.len);
        }
    }

    /// Jumps to the target.
    pub fn settle(&mut self) {
        self.left = 0;
    }

    /// The value, unless it is moving.
    #[inline]
    pub fn steady(&self) -> Option<f32> {
        (self.left == 0).then_some(self.target)
    }

    #[inline]
    fn value(&self) -> f32 {
        self.target - self.step * self.left as f32
    }

    /// For a ramp that advances once a frame: heads for `target`, or with `jump` is there at once, and
    /// returns the next frame's values.
    pub(crate) fn sweep_to<const LEN: usize>(&mut self, target: f32, jump: bool) -> Sweep<LEN> {
        self.set(target);
        if jump {
            self.settle();
        }
        Sweep { from: self.value(), to: self.advance() }
    }

    /// The next samples' values, as `advance` gives them.
    #[inline]
    pub fn fill(&mut self, values: &mut [f32]) {
        let (moving, steady) = values.split_at_mut(values.len().min(self.left as usize));
        for (value, taken) in moving.iter_mut().zip(1..) {
            *value = self.target - self.step * (self.left as i32 - taken) as f32;
        }
        steady.fill(self.target);
        self.left -= moving.len() as u32;
    }

    /// The next sample's value.
    #[inline]
    pub fn advance(&mut self) -> f32 {
        if self.left == 0 {
            return self.target;
        }
        self.left -= 1;
        self.value()
    }
}

/// A value over `LEN` samples, from that of the sample before them to that of their last.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sweep<const LEN: usize> {
    pub from: f32,
    pub to: f32,
}

impl<const LEN: usize> Sweep<LEN> {
    #[inline(always)]
    pub fn at(self, sample: usize) -> f32 {
        self.from + (self.to - self.from) * ((sample + 1) as i32 as f32 / LEN as f32)
    }

    #[inline(always)]
    pub fn steady(self) -> Option<f32> {
        (self.from == self.to).then_some(self.to)
    }

    /// Becomes the next frame's, which ends on `to`; or with `jump` is there throughout.
    pub fn move_to(&mut self, to: f32, jump: bool) {
        *self = Self { from: if jump { to } else { self.to }, to };
    }

    pub fn map(self, change: impl Fn(f32) -> f32) -> Self {
        let to = change(self.to);
        Self { from: if self.from == self.to { to } else { change(self.from) }, to }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lands_exactly_and_turns_without_a_jump() {
        let mut ramp = Ramp::new(1000.0);
        ramp.set(1.0);
        let mut path: Vec<f32> = (0..10).map(|_| ramp.advance()).collect();
        ramp.set(0.1);
        path.extend((0..20).map(|_| ramp.advance()));
        assert!(path.windows(2).all(|w| (w[1] - w[0]).abs() < 0.0501));
        assert_eq!((path[9], path[29], ramp.steady()), (0.5, 0.1, Some(0.1)));
    }
}
