use crate::Controls;
use egui::{Key, Rect, Response, TextEdit, Ui, UiBuilder};

/// One of the link's texts, by `key`. It takes effect when the focus leaves, so that nothing is sent to
/// half an address. While it is empty it shows `fallback`.
pub fn text_box(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls<'_>,
    [key, name, fallback]: [&str; 3],
) -> Response {
    let (link, id) = (controls.link(), ui.scope_id().with(key));
    let mut text =
        ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or_else(|| link.text(key, ""));
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(fallback)
        .char_limit(255)
        .min_size(rect.size());
    let field = field.desired_width(rect.width() - 8.0).align(egui::Align2::LEFT_CENTER);
    let response = field
        .show(&mut ui.new_child(UiBuilder::new().max_rect(rect)))
        .response
        .response
        .accessible_name(name);
    if response.has_focus() {
        ui.data_mut(|data| _ = data.insert_temp(id, text));
    } else if response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape)) {
        link.texts().insert(key.to_owned(), text);
    }
    response
}
