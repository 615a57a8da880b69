//! Width, and then an equal-power balance.

use super::RackSettings;
use super::grid::{Glide, Stereo, Sweep, Tick};
use super::stage::Processor;
use std::f32::consts::FRAC_PI_4;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PanSettings {
    /// From −1 at the left to 1.
    pub position: f32,
    /// The gain of the difference between the channels.
    pub width: f32,
}

impl Default for PanSettings {
    fn default() -> Self {
        Self { position: 0.0, width: 1.0 }
    }
}

#[derive(Default)]
pub(super) struct Pan {
    glides: [Glide; 2],
    width: Sweep,
    gains: [Sweep; 2],
}

impl Processor for Pan {
    fn tune(&mut self, settings: &RackSettings, tick: &Tick) {
        let settings = if tick.mono { PanSettings::default() } else { settings.pan };
        self.width = self.glides[0].sweep(settings.width, tick);
        // √2 times the cosine and sine of the angle from the left, in a form that is exact at the centre.
        let (sin, cos) = (FRAC_PI_4 * self.glides[1].sweep(settings.position, tick).to).sin_cos();
        self.gains[0].move_to(cos - sin, tick.jump);
        self.gains[1].move_to(cos + sin, tick.jump);
    }

    fn process(&mut self, [left, right]: &mut Stereo, span: Range<usize>) {
        for ((left, right), i) in
            left[span.clone()].iter_mut().zip(&mut right[span.clone()]).zip(span)
        {
            let wider = 0.5 * (*left - *right) * (self.width.at(i) - 1.0);
            (*left, *right) =
                ((*left + wider) * self.gains[0].at(i), (*right - wider) * self.gains[1].at(i));
        }
    }
}
