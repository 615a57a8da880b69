//! Pieces of the live pictures.

use crate::theme::{self, DIM, LINE, SMALL};
use egui::{Align2, Color32, Mesh, Pos2, Rect, Shape, Stroke, Ui, pos2, remap_clamp, vec2};
use std::ops::RangeInclusive;

/// A rectangle with an axis along each side.
pub struct Plot {
    pub rect: Rect,
    pub x: RangeInclusive<f32>,
    pub y: RangeInclusive<f32>,
}

impl Plot {
    /// Where a point is on screen. One beyond the axes is drawn at the edge.
    pub fn at(&self, x: f32, y: f32) -> Pos2 {
        pos2(
            remap_clamp(x, self.x.clone(), self.rect.x_range()),
            remap_clamp(y, self.y.clone(), self.rect.bottom()..=self.rect.top()),
        )
    }

    /// A grid line with its label on the left.
    pub fn y_tick(&self, ui: &Ui, y: f32, label: &str) {
        let left = self.at(*self.x.start(), y);
        ui.painter().hline(self.rect.x_range(), left.y, Stroke::new(1.0, LINE));
        theme::text(ui, left - vec2(6.0, 0.0), Align2::RIGHT_CENTER, label, SMALL, DIM);
    }

    /// A grid line with its label below.
    pub fn x_tick(&self, ui: &Ui, x: f32, label: &str) {
        let foot = self.at(x, *self.y.start());
        ui.painter().vline(foot.x, self.rect.y_range(), Stroke::new(1.0, LINE));
        theme::text(ui, foot + vec2(0.0, 4.0), Align2::CENTER_TOP, label, SMALL, DIM);
    }

    /// The point on the axes that lies at a place on screen.
    pub fn read(&self, at: Pos2) -> [f32; 2] {
        [
            remap_clamp(at.x, self.rect.x_range(), self.x.clone()),
            remap_clamp(at.y, self.rect.bottom()..=self.rect.top(), self.y.clone()),
        ]
    }

    /// Marks each second below a plot whose x is seconds up to 0.
    pub fn time_axis(&self, ui: &Ui) {
        let step = if self.rect.width() < -60.0 * self.x.start() { 2 } else { 1 };
        for ago in (0..=-*self.x.start() as usize).step_by(step) {
            let foot = self.at(-(ago as f32), *self.y.start());
            ui.painter().vline(
                foot.x,
                self.rect.y_range(),
                Stroke::new(1.0, LINE.gamma_multiply(0.5)),
            );
            let (label, anchor) = match ago {
                0 => ("now".to_owned(), Align2::RIGHT_TOP),
                _ => (format!("−{ago} s"), Align2::CENTER_TOP),
            };
            theme::text(ui, foot + vec2(0.0, 4.0), anchor, &label, SMALL, DIM);
        }
    }

    /// For a plot of decibels against log₁₀ of hertz, from powers up to half the rate. Bins are taken in
    /// runs about a point wide, each at its greatest.
    pub fn spectrum_points(&self, power: &[f32], rate: f32) -> impl Iterator<Item = [f32; 2]> {
        let ([low, high], bin_hz) =
            ([*self.x.start(), *self.x.end()], rate / 2.0 / power.len() as f32);
        let ratio = 10f32.powf((high - low) / self.rect.width().max(1.0));
        let next = move |&bin: &usize| Some(((bin as f32 * ratio) as usize).max(bin + 1));
        let starts =
            std::iter::successors(Some(((10f32.powf(low) / bin_hz) as usize).max(1)), next);
        let runs =
            starts.map_while(move |bin| Some((bin as f32 * bin_hz, power.get(bin..next(&bin)?)?)));
        runs.map(|(hz, run)| [hz.log10(), 10.0 * run.iter().copied().fold(1e-13, f32::max).log10()])
            .take_while(move |&[x, _]| x < high)
    }

    pub fn line(&self, ui: &Ui, points: impl Iterator<Item = [f32; 2]>, colour: Color32) {
        let points = points.map(|[x, y]| self.at(x, y)).collect();
        ui.painter().add(Shape::line(points, Stroke::new(1.5, colour)));
    }

    /// Fills between the low and the high of each `[x, low, high]`.
    pub fn area(&self, ui: &Ui, spans: impl Iterator<Item = [f32; 3]>, colour: Color32) {
        let mut mesh = Mesh::default();
        for [x, low, high] in spans {
            let next = mesh.vertices.len() as u32;
            mesh.colored_vertex(self.at(x, low), colour);
            mesh.colored_vertex(self.at(x, high), colour);
            if next > 0 {
                mesh.add_triangle(next - 2, next - 1, next);
                mesh.add_triangle(next - 1, next, next + 1);
            }
        }
        ui.painter().add(mesh);
    }
}

/// Names each trace beside a patch of its colour, in a row from `left`.
pub fn legend(ui: &Ui, mut left: Pos2, entries: &[(&str, Color32)]) {
    for &(name, colour) in entries {
        ui.painter().rect_filled(
            Rect::from_center_size(left + vec2(5.0, 0.0), vec2(10.0, 10.0)),
            2.0,
            colour,
        );
        left.x = theme::text(ui, left + vec2(15.0, 0.0), Align2::LEFT_CENTER, name, SMALL, DIM)
            .right()
            + 14.0;
    }
}
