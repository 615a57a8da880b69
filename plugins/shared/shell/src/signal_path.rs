use crossflux_params::{Common, Duty, Source};
use shared_dsp::primitives::{Delay, Limiter, Ramp, db_to_gain, lerp, replace_broken};
use shared_dsp::{CHUNK, MAX_CHANNELS};

type Scratch = [[f32; CHUNK]; MAX_CHANNELS];

/// The audio steps before and after every processor, a chunk at a time.
pub(crate) struct SignalPath {
    key: Scratch,
    dry: Scratch,
    dry_delays: Vec<Delay>,
    sidechain_share: Ramp,
    /// Mix, output gain and bypass come down to these two.
    dry_gain: Ramp,
    wet_gain: Ramp,
    /// The two always sum to 1.
    unity: bool,
    /// An instrument's.
    limiter: Option<Limiter>,
}

impl SignalPath {
    pub fn new(duty: Duty, sample_rate: f32, channels: usize, max_latency: usize) -> Self {
        Self {
            key: [[0.0; CHUNK]; MAX_CHANNELS],
            dry: [[0.0; CHUNK]; MAX_CHANNELS],
            dry_delays: (0..channels).map(|_| Delay::new(sample_rate, max_latency)).collect(),
            sidechain_share: Ramp::new(sample_rate),
            dry_gain: Ramp::new(sample_rate),
            wet_gain: Ramp::new(sample_rate),
            unity: false,
            limiter: (duty == Duty::Instrument).then(|| Limiter::new(sample_rate)),
        }
    }

    pub fn configure(&mut self, common: &Common, values: &[f32], latency: usize, monitoring: bool) {
        self.sidechain_share.set(f32::from(common.source(values) == Source::Sidechain));
        let mix = common.mix.filter(|_| !monitoring).map_or(1.0, |mix| mix.get(values));
        let (mix, gain) = match common.bypass.get(values) {
            true => (0.0, 1.0),
            false => (mix, common.output.map_or(1.0, |db| db_to_gain(db.get(values)))),
        };
        self.unity = common.output.is_none();
        self.dry_gain.set((1.0 - mix) * gain);
        self.wet_gain.set(mix * gain);
        self.dry_delays.iter_mut().for_each(|delay| delay.set_len(latency));
    }

    /// Forgets all audio, and jumps to the settings last taken.
    pub fn reset(&mut self) {
        self.dry_delays.iter_mut().for_each(Delay::reset);
        self.limiter.iter_mut().for_each(Limiter::reset);
        for ramp in [&mut self.sidechain_share, &mut self.dry_gain, &mut self.wet_gain] {
            ramp.settle();
        }
    }

    /// Cleans `audio`, keeps it for the mix, and makes the key. `sidechain` gives one channel of the
    /// chunk, or `None` for silence.
    pub fn before<'a>(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: impl Fn(usize) -> Option<&'a [f32]>,
    ) {
        let start = self.sidechain_share.clone();
        for (channel, (audio, delay)) in audio.iter_mut().zip(&mut self.dry_delays).enumerate() {
            let (key, dry) =
                (&mut self.key[channel][..audio.len()], &mut self.dry[channel][..audio.len()]);
            // An instrument's buffer holds whatever the host left there.
            if self.limiter.is_some() {
                audio.fill(0.0)
            } else {
                replace_broken(audio)
            }
            dry.copy_from_slice(audio);
            delay.process(dry);

            let mut share = start.clone();
            if share.steady() == Some(0.0) {
                key.copy_from_slice(audio);
                continue;
            }
            match sidechain(channel) {
                Some(samples) => key.copy_from_slice(samples),
                None => key.fill(0.0),
            }
            replace_broken(key);
            if share.steady().is_none() {
                key.iter_mut()
                    .zip(audio.iter())
                    .for_each(|(k, x)| *k = lerp(*x, *k, share.advance()));
            }
            self.sidechain_share = share;
        }
    }

    /// What the processor should listen to.
    pub fn key(&self, len: usize) -> [&[f32]; MAX_CHANNELS] {
        self.key.each_ref().map(|channel| &channel[..len])
    }

    /// The input, delayed to line up with the output.
    pub fn dry(&self, len: usize) -> [&[f32]; MAX_CHANNELS] {
        self.dry.each_ref().map(|channel| &channel[..len])
    }

    /// Turns the processor's output into the plugin's.
    pub fn after(&mut self, audio: &mut [&mut [f32]]) {
        let start = (self.dry_gain.clone(), self.wet_gain.clone());
        for (audio, dry) in audio.iter_mut().zip(&self.dry) {
            let (mut dry_gain, mut wet_gain) = start.clone();
            let pairs = audio.iter_mut().zip(dry);
            match (dry_gain.steady(), wet_gain.steady()) {
                (Some(0.0), Some(1.0)) => {}
                (Some(1.0), Some(0.0)) => pairs.for_each(|(x, dry)| *x = *dry),
                (Some(a), Some(b)) => pairs.for_each(|(x, dry)| *x = dry * a + *x * b),
                _ => pairs.for_each(|(x, dry)| {
                    let mixed = dry * dry_gain.advance() + *x * wet_gain.advance();
                    // At unity gain, a fade between equal samples must not round them.
                    *x = if self.unity && x == dry { *x } else { mixed };
                }),
            }
            (self.dry_gain, self.wet_gain) = (dry_gain, wet_gain);
        }
        self.limiter.iter_mut().for_each(|limiter| limiter.process(audio));
    }
}
