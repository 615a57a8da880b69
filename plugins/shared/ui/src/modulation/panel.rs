use super::row::{self, Trace};
use super::{USUAL_FEATURES, add, in_use};
use crate::Controls;
use crate::theme::{self, DIM, GAP, MODULATION, SMALL, WARNING};
use crate::widgets::{Button, choice, labelled, popup, text_box, value_box};
use crossflux_features::{OSC_LISTEN, RouteSource, Routes};
use crossflux_link::MAX_ROUTES;
use egui::{Align2, Rect, ScrollArea, Ui, UiBuilder, pos2, vec2};
use std::sync::atomic::Ordering::Relaxed;

const HEAD_HEIGHT: f32 = 50.0;

/// With the gap above it; 0 while it has nothing to show. It takes no more than `spare` if a row fits in that.
pub(crate) fn height(controls: &Controls<'_>, hidden: bool, spare: f32) -> f32 {
    let rows =
        controls.routes().filter(|_| !hidden).map_or(0, |routes| in_use(&routes, controls).len());
    let frame = GAP + HEAD_HEIGHT + 4.0;
    let shown = (rows as f32).min(((spare - frame) / row::HEIGHT).floor().max(1.0));
    if rows == 0 { 0.0 } else { frame + shown * row::HEIGHT }
}

/// A row for each route in use.
#[derive(Default)]
pub(crate) struct Panel {
    traces: [Trace; MAX_ROUTES],
}

impl Panel {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls<'_>) {
        let Some(routes) = controls.routes() else { return };
        theme::panel(ui, rect);
        theme::text(ui, rect.min + vec2(12.0, 18.0), Align2::LEFT_CENTER, "MODULATION", SMALL, DIM);
        let button = |right: f32, width: f32| {
            Rect::from_min_size(pos2(right - width, rect.top() + 6.0), vec2(width, 24.0))
        };
        let adding = button(rect.right() - GAP, 78.0);
        let response =
            Button::new("Add a route").label("+ Route").colour(MODULATION).show(ui, adding);
        controls.hint(&response, "Adds a route from the sidechain's level.");
        if response.clicked() {
            add(controls, RouteSource::Sidechain, USUAL_FEATURES[0], None);
        }
        let links = button(adding.left() - GAP, 124.0);
        link_settings(ui, links, &routes, controls);
        misses(ui, button(links.left() - GAP, 132.0), controls);

        let rows =
            Rect::from_min_max(rect.min + vec2(12.0, HEAD_HEIGHT), rect.max - vec2(2.0, 4.0));
        let width = rows.width() - 12.0;
        row::titles(ui, Rect::from_min_size(rows.min - vec2(0.0, 17.0), vec2(width, 14.0)));
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rows));
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        let used = in_use(&routes, controls);
        controls.wheel_scrolls = used.len() as f32 * row::HEIGHT > rows.height() + 1.0;
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(&mut ui, |ui| {
            for (number, route) in used {
                let (_, rect) = ui.allocate_space(vec2(width, row::HEIGHT));
                row::show(
                    ui,
                    rect.with_max_y(rect.bottom() - 4.0),
                    (number, &route),
                    &mut self.traces[number],
                    controls,
                );
            }
        });
        controls.wheel_scrolls = false;
    }
}

fn misses(ui: &Ui, rect: Rect, controls: &mut Controls<'_>) {
    let link = controls.link();
    let count @ 1.. = link.misses.load(Relaxed) else { return };
    let response = Button::new("Bus misses")
        .label(&format!("{count} bus misses"))
        .colour(WARNING)
        .show(ui, rect);
    let remedy = "A bus was late, so a bounce may differ. Raise Bus Delay above the host's block, and do not freeze this track without its source. Click to clear.";
    controls.hint(&response, remedy);
    if response.clicked() {
        link.misses.store(0, Relaxed);
    }
}

fn link_settings(ui: &Ui, rect: Rect, routes: &Routes, controls: &mut Controls<'_>) {
    let port = controls.link().status().osc_port;
    let label = port.map_or("Bus and OSC".to_owned(), |port| format!("OSC on {port}"));
    let response = Button::new("Bus and OSC").label(&label).colour(DIM).menu().show(ui, rect);
    controls.hint(&response, "The bus's delay, and OSC input.");
    popup(&response, |ui| {
        let cell = labelled(ui, "Bus Delay");
        value_box(ui, cell, controls, routes.bus_delay.index, None);
        let cell = labelled(ui, "");
        choice(ui, cell, controls, routes.osc_in.index);
        let cell = labelled(ui, "First port");
        value_box(ui, cell, controls, routes.osc_port.index, None);
        let cell = labelled(ui, "Listen on");
        let field = text_box(ui, cell, controls, [OSC_LISTEN, "OSC In address", "127.0.0.1"]);
        controls.hint(
            &field,
            "127.0.0.1 hears this computer only. 0.0.0.0 hears anyone on your network.",
        );
    });
}
