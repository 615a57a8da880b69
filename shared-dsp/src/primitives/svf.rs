use super::flush;

/// The coefficients of a trapezoidal state-variable filter. Its responses equal the bilinear
/// biquads', but it stays precise in `f32` far below the sample rate, and can be swept.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SvfTuning {
    /// 1 / Q.
    pub damping: f32,
    pub a1: f32,
    pub a2: f32,
    pub a3: f32,
}

impl SvfTuning {
    pub fn new(centre_hz: f32, q: f32, sample_rate: f32) -> Self {
        let g = (std::f64::consts::PI * f64::from(centre_hz) / f64::from(sample_rate)).tan();
        let a1 = 1.0 / (1.0 + g * (g + 1.0 / f64::from(q)));
        Self { damping: 1.0 / q, a1: a1 as f32, a2: (g * a1) as f32, a3: (g * g * a1) as f32 }
    }
}

/// The state of one second-order filter.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Svf {
    band: f32,
    low: f32,
}

impl Svf {
    #[inline(always)]
    fn tick(&mut self, tuning: &SvfTuning, x: f32) -> (f32, f32) {
        let drive = x - self.low;
        let band = tuning.a1 * self.band + tuning.a2 * drive;
        let low = self.low + tuning.a2 * self.band + tuning.a3 * drive;
        self.band = flush(2.0 * band - self.band);
        self.low = flush(2.0 * low - self.low);
        (tuning.damping * band, low)
    }

    #[inline(always)]
    pub fn low_pass(&mut self, tuning: &SvfTuning, x: f32) -> f32 {
        self.tick(tuning, x).1
    }

    /// With unity gain at the centre.
    #[inline(always)]
    pub fn band_pass(&mut self, tuning: &SvfTuning, x: f32) -> f32 {
        self.tick(tuning, x).0
    }

    #[inline(always)]
    pub fn high_pass(&mut self, tuning: &SvfTuning, x: f32) -> f32 {
        let (band, low) = self.tick(tuning, x);
        x - band - low
    }
}
