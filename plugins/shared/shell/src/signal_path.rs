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
    /// Mix, output gain, and the share that is not bypassed.
    levels: [Ramp; 3],
    moving: [[f32; CHUNK]; 3],
    /// It has no gain.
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
            levels: std::array::from_fn(|_| Ramp::new(sample_rate)),
            moving: [[0.0; CHUNK]; 3],
            unity: false,
            limiter: (duty == Duty::Instrument).then(|| Limiter::new(sample_rate)),
        }
    }

    /// `step_of` gives the samples between two values of a parameter that routes move.
    pub fn configure(
        &mut self,
        common: &Common,
        values: &[f32],
        monitoring: bool,
        step_of: impl Fn(usize) -> Option<u32>,
    ) {
        self.sidechain_share.set(f32::from(common.source(values) == Source::Sidechain));
        let mix = common.mix.filter(|_| !monitoring);
        let targets = [
            (mix, mix.map_or(1.0, |mix| mix.get(values))),
            (common.output, common.output.map_or(1.0, |db| db_to_gain(db.get(values)))),
            (None, f32::from(!common.bypass.get(values))),
        ];
        for (ramp, (number, target)) in self.levels.iter_mut().zip(targets) {
            // Routes are smooth already, and should not be made late.
            match number.and_then(|number| step_of(number.index)) {
                Some(step) => ramp.set_over(target, step),
                None => ramp.set(target),
            }
        }
        self.unity = common.output.is_none();
    }

    pub fn set_latency(&mut self, latency: usize) {
        self.dry_delays.iter_mut().for_each(|delay| delay.set_len(latency));
    }

    /// Forgets all audio, and jumps to the settings last taken.
    pub fn reset(&mut self) {
        self.dry_delays.iter_mut().for_each(Delay::reset);
        self.limiter.iter_mut().for_each(Limiter::reset);
        self.levels.iter_mut().chain([&mut self.sidechain_share]).for_each(Ramp::settle);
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
        let gains =
            |[mix, gain, on]: [f32; 3]| [(1.0 - mix) * gain * on + (1.0 - on), mix * gain * on];
        let (len, moving) = (audio[0].len(), &mut self.moving);
        if let [Some(1.0), None, Some(1.0)] = self.levels.each_ref().map(Ramp::steady) {
            // Only the gain moves, as it does all the time under a route.
            self.levels[1].fill(&mut moving[1][..len]);
            audio.iter_mut().for_each(|audio| {
                audio.iter_mut().zip(&moving[1]).for_each(|(x, gain)| *x *= gain)
            });
            return self.limiter.iter_mut().for_each(|limiter| limiter.process(audio));
        }
        let steady = match self.levels.each_ref().map(Ramp::steady) {
            [Some(mix), Some(gain), Some(on)] => Some(gains([mix, gain, on])),
            _ => None,
        };
        for (ramp, values) in
            self.levels.iter_mut().zip(moving.iter_mut()).filter(|_| steady.is_none())
        {
            ramp.fill(&mut values[..len]);
        }
        for (audio, dry) in audio.iter_mut().zip(&self.dry) {
            let pairs = audio.iter_mut().zip(dry);
            match steady {
                Some([0.0, 1.0]) => {}
                Some([1.0, 0.0]) => pairs.for_each(|(x, dry)| *x = *dry),
                Some([a, b]) => pairs.for_each(|(x, dry)| *x = dry * a + *x * b),
                None => pairs.enumerate().for_each(|(i, (x, dry))| {
                    let [a, b] = gains([moving[0][i], moving[1][i], moving[2][i]]);
                    // At unity gain, a fade between equal samples must not round them.
                    *x = if self.unity && x == dry { *x } else { dry * a + *x * b };
                }),
            }
        }
        self.limiter.iter_mut().for_each(|limiter| limiter.process(audio));
    }
}
