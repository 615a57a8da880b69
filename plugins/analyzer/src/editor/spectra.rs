use super::recording::Recording;
use crossflux_ui::plot::Plot;
use egui::{Color32, ColorImage, Context, Mesh, Rect, TextureHandle, TextureOptions, Ui, pos2};
use shared_dsp::constant_q::{ConstantQ, Design};

/// More than the longest span at the shortest hop, and a size that every GPU takes.
const COLUMNS: usize = 2048;
/// The levels from black to white.
pub const RANGE_DB: [f32; 2] = [-90.0, 0.0];
/// The audio that one frame may catch up on, as samples times bins: half a second at the defaults.
const BUDGET: usize = 6_000_000;

/// The spectrogram of a recording: a ring of columns, and the texture that shows it.
pub struct Spectra {
    design: Design,
    /// One for each channel.
    transforms: Vec<ConstantQ>,
    /// Hops in a column.
    hops: usize,
    /// The position in the recording that it has read up to.
    position: u64,
    count: usize,
    /// Each column's levels from 0 to 255, lowest bin first.
    levels: Vec<u8>,
    colour: Color32,
    palette: Vec<Color32>,
    texture: TextureHandle,
}

/// From nothing through `colour` to white. The colours add, so two spectrograms can overlap.
fn palette(colour: Color32) -> Vec<Color32> {
    let shade = |level: u8| {
        let t = f32::from(level) / 255.0;
        let tint = Color32::BLACK.lerp_to_gamma(colour, (t / 0.7).min(1.0).powf(1.7));
        tint.lerp_to_gamma(Color32::WHITE, ((t - 0.68) * 3.0).max(0.0)).additive()
    };
    (0..=255).map(shade).collect()
}

impl Spectra {
    pub fn new(ctx: &Context, recording: &Recording, design: Design, colour: Color32) -> Self {
        let transforms: Vec<_> = (0..recording.channels())
            .map(|_| ConstantQ::new(recording.sample_rate, &design))
            .collect();
        let (bins, hop) = (transforms[0].bins().len(), transforms[0].hop());
        let blank = ColorImage::filled([COLUMNS, bins], Color32::TRANSPARENT);
        Self {
            design,
            hops: (8.1 * recording.sample_rate / (COLUMNS * hop) as f32).ceil() as usize,
            transforms,
            position: recording.start(),
            count: 0,
            levels: vec![0; COLUMNS * bins],
            colour,
            palette: palette(colour),
            texture: ctx.load_texture("spectrogram", blank, TextureOptions::LINEAR),
        }
    }

    /// Whether it can go on from where it is.
    pub fn suits(&self, recording: &Recording, design: Design, colour: Color32) -> bool {
        self.design == design && self.position >= recording.start() && self.colour == colour
    }

    fn bins(&self) -> usize {
        self.transforms[0].bins().len()
    }

    fn column_len(&self) -> usize {
        self.hops * self.transforms[0].hop()
    }

    /// Reads on, and returns whether there is more than one frame may take.
    pub fn advance(&mut self, recording: &Recording) -> bool {
        let (bins, len) = (self.bins(), self.column_len());
        let waiting = (recording.end - self.position) as usize / len;
        // Never less than keeps up with the audio at ten frames a second.
        let count = waiting
            .min((BUDGET / bins).max(recording.sample_rate as usize / 10) / len + 1)
            .min(COLUMNS - self.count % COLUMNS);
        let (audio, first) = (recording.read(self.position, count * len), self.count % COLUMNS);
        let mut image = ColorImage::filled([count, bins], Color32::TRANSPARENT);
        for column in 0..count {
            let (mut total, mut voices) = (vec![0.0f32; bins], 0.0f32);
            for (transform, samples) in self.transforms.iter_mut().zip(&audio) {
                let mut greatest = vec![0.0f32; bins];
                transform.process(&samples[column * len..][..len], |transform| {
                    greatest
                        .iter_mut()
                        .zip(transform.powers())
                        .for_each(|(most, power)| *most = most.max(*power));
                });
                voices += f32::from(greatest.iter().any(|&power| power > 1e-10));
                total.iter_mut().zip(greatest).for_each(|(total, power)| *total += power);
            }
            for (bin, power) in total.into_iter().enumerate() {
                let db = 10.0 * (power / voices.max(1.0)).log10();
                let level =
                    (255.0 * (db - RANGE_DB[0]) / (RANGE_DB[1] - RANGE_DB[0])).round() as u8;
                self.levels[(first + column) * bins + bin] = level;
                image[(column, bin)] = self.palette[usize::from(level)];
            }
        }
        if count > 0 {
            self.texture.set_partial([first, 0], image, TextureOptions::LINEAR);
        }
        (self.position, self.count) = (self.position + (count * len) as u64, self.count + count);
        count < waiting
    }

    /// The time of the newest column's end, from 0 back, and the seconds in a column. The shortest
    /// frames' middles are put at their true time, where the features' lanes line up with them.
    fn timing(&self, recording: &Recording) -> (f32, f32) {
        let behind = (recording.end - self.position) as usize + self.transforms[0].latency();
        (-(behind as f32) / recording.sample_rate, self.column_len() as f32 / recording.sample_rate)
    }

    /// The level in dB at a time, and at a number of octaves above the lowest bin.
    pub fn level_db(&self, recording: &Recording, time_s: f32, octaves: f32) -> Option<f32> {
        let (newest_s, column_s) = self.timing(recording);
        let (age, bin) = (
            ((newest_s - time_s) / column_s) as usize,
            (octaves * self.design.bins_per_octave as f32).round() as usize,
        );
        (time_s <= newest_s && age < self.count.min(COLUMNS) && bin < self.bins()).then(|| {
            let level = self.levels[(self.count - 1 - age) % COLUMNS * self.bins() + bin];
            egui::lerp(RANGE_DB[0]..=RANGE_DB[1], f32::from(level) / 255.0)
        })
    }

    /// The plot's y is octaves above the lowest bin.
    pub fn paint(&self, ui: &Ui, plot: &Plot, recording: &Recording) {
        let (newest_s, column_s) = self.timing(recording);
        let per_octave = self.design.bins_per_octave as f32;
        let top = ((self.bins() as f32 - 0.5) / per_octave).min(*plot.y.end());
        let v = |octaves: f32| (octaves * per_octave + 0.5) / self.bins() as f32;
        let (head, shown) = (
            (self.count % COLUMNS) as f32,
            ((newest_s - plot.x.start()) / column_s).min(self.count.min(COLUMNS) as f32),
        );
        let mut mesh = Mesh::with_texture(self.texture.id());
        // By age in columns: from the head back to the ring's start, then back from its end.
        for (young, old, origin) in
            [(0.0, shown.min(head), head), (head, shown, head + COLUMNS as f32)]
        {
            if young < old {
                let rect = Rect::from_min_max(
                    plot.at(newest_s - old * column_s, top),
                    plot.at(newest_s - young * column_s, 0.0),
                );
                let [left, right] = [old, young].map(|age| (origin - age) / COLUMNS as f32);
                mesh.add_rect_with_uv(
                    rect,
                    Rect::from_min_max(pos2(left, v(top)), pos2(right, v(0.0))),
                    Color32::WHITE,
                );
            }
        }
        ui.painter().add(mesh);
    }
}
