use crate::theme::{self, BACKGROUND, DIM, LINE, SMALL, TEXT, WARNING};
use crate::{Controls, Frame};
use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, remap_clamp};

pub(crate) const WIDTH: f32 = 84.0;
const TOP_DB: f32 = 6.0;
const BOTTOM_DB: f32 = -60.0;
const FALL_DB_PER_S: f32 = 30.0;

/// Peak meters for the input's and the output's left and right.
#[derive(Default)]
pub(crate) struct Meters {
    peaks: [[f32; 2]; 2],
    /// The output has passed full scale since the last click.
    over: bool,
}

impl Meters {
    pub fn feed<Reading>(&mut self, frame: &Frame<Reading>) {
        for (peaks, extents) in self.peaks.iter_mut().zip([frame.input, frame.output]) {
            for (peak, extent) in peaks.iter_mut().zip(extents) {
                *peak = peak.max(extent.peak());
            }
        }
        self.over |= frame.output.iter().any(|extent| extent.peak() > 1.0);
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, controls: &mut Controls<'_>) {
        theme::panel(ui, rect);
        let response = ui.interact(rect, ui.scope_id().with("meters"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, "Peak meters"));
        controls.hint(
            &response,
            "Peak levels in dBFS. \"over\" shows that the output passed 0; click to clear it.",
        );
        self.over &= !response.clicked();

        let (top, bottom) = (rect.top() + 24.0, rect.bottom() - 24.0);
        let y = |db: f32| remap_clamp(db, BOTTOM_DB..=TOP_DB, bottom..=top);
        theme::text(
            ui,
            pos2(rect.left() + 24.0, top - 10.0),
            Align2::RIGHT_CENTER,
            "dB",
            11.0,
            DIM,
        );
        for db in [0.0, -12.0, -24.0, -36.0, -48.0] {
            let label = format!("{db}").replace('-', "−");
            theme::text(
                ui,
                pos2(rect.left() + 24.0, y(db)),
                Align2::RIGHT_CENTER,
                &label,
                11.0,
                DIM,
            );
            ui.painter().hline(
                rect.left() + 28.0..=rect.right() - 6.0,
                y(db),
                Stroke::new(1.0, LINE),
            );
        }
        let fall = 10f32.powf(-FALL_DB_PER_S * ui.input(|input| input.stable_dt).min(0.1) / 20.0);
        for (peaks, (left, name, colour)) in
            self.peaks.iter_mut().zip([(31.0, "in", DIM), (57.0, "out", TEXT)])
        {
            let left = rect.left() + left;
            for (peak, x) in peaks.iter_mut().zip([left, left + 9.0]) {
                let db = 20.0 * peak.max(1e-9).log10();
                for (from, colour) in
                    [(top, BACKGROUND), (y(db), if db > 0.0 { WARNING } else { colour })]
                {
                    ui.painter().rect_filled(
                        Rect::from_x_y_ranges(x..=x + 7.0, from..=bottom),
                        1.0,
                        colour,
                    );
                }
                *peak *= fall;
                if db > BOTTOM_DB {
                    ui.ctx().request_repaint();
                }
            }
            theme::text(
                ui,
                pos2(left + 8.0, bottom + 12.0),
                Align2::CENTER_CENTER,
                name,
                SMALL,
                DIM,
            );
        }
        if self.over {
            theme::text(
                ui,
                pos2(rect.left() + 65.0, top - 10.0),
                Align2::CENTER_CENTER,
                "over",
                SMALL,
                WARNING,
            );
        }
    }
}
