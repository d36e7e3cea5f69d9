//! Controls for flags and choices.

use egui::*;
use millibel_dsp::Property;

use super::{Button, Icon, capitalised, menu, nudge, value};
use crate::editor::{help, theme};

/// The most choices that are all shown at once.
const MOST_SEGMENTS: usize = 3;

fn flag(ui: &Ui, rect: Rect, property: &Property, value: &mut f32) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(property.id), Sense::click());
    if response.clicked() {
        *value = 1.0 - *value;
    }
    let is_on = *value != 0.0;
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, property.name));
    response
}

pub(super) fn toggle(ui: &mut Ui, room: Rect, property: &Property, value: &mut f32) -> Response {
    let (upper, text) = room.split_top_bottom_at_y(room.bottom() - value::HEIGHT);
    let track = Rect::from_center_size(upper.center(), vec2(40.0, 22.0));
    let response = flag(ui, track.expand(6.0), property, value);
    let on = ui.animate_bool_responsive(response.id, *value != 0.0);
    let painter = ui.painter();
    painter.rect_filled(track, 11.0, theme::WELL.lerp_to_gamma(theme::accent(ui), on));
    let centre = track.left_center() + vec2(11.0 + 18.0 * on, 0.0);
    let resting = if response.hovered() { theme::LABEL } else { theme::FAINT };
    painter.circle_filled(centre, 8.0, resting.lerp_to_gamma(theme::BACKGROUND, on));
    let shown = property.format(*value);
    painter.text(text.center(), Align2::CENTER_CENTER, shown, theme::font(12.0), theme::TEXT);
    theme::focus_ring(ui, &response, response.rect);
    response
}

/// A flag on one line, for groups of many.
pub(crate) fn checkbox(ui: &Ui, rect: Rect, property: &Property, label: &str, value: &mut f32) {
    let response = flag(ui, rect, property, value);
    help::offer(&response, property.name, property.help);
    let square = Rect::from_center_size(rect.left_center() + vec2(13.0, 0.0), Vec2::splat(13.0));
    let (painter, accent) = (ui.painter(), theme::accent(ui));
    if *value == 0.0 {
        painter.rect(square, 3.5, theme::WELL, (1.0, theme::HOVER), StrokeKind::Inside);
    } else {
        painter.rect_filled(square, 3.5, theme::CARD.lerp_to_gamma(accent, 0.22));
        Icon::Tick.paint(painter, square.center(), accent);
    }
    let colour = if response.hovered() { theme::TEXT } else { theme::LABEL };
    let start = (square.right_center() + vec2(6.0, 0.0), Align2::LEFT_CENTER);
    theme::text_within(painter, start, rect.width() - 24.0, label, theme::font(11.5), colour);
    theme::focus_ring(ui, &response, rect);
}

pub(super) fn choice(ui: &mut Ui, room: Rect, property: &Property, value: &mut f32) -> Response {
    let name = |choice: &&str| capitalised(choice).replace('-', "\u{2212}");
    let names: Vec<_> = property.choices.iter().map(name).collect();
    let (response, forwards) = if names.len() <= MOST_SEGMENTS {
        (segments(ui, room, property, &names, value), -1.0)
    } else {
        let rect = Rect::from_center_size(room.center() - vec2(0.0, 7.0), vec2(76.0, 32.0));
        let button = Button::text(&names[*value as usize], property.name).with_icon(Icon::Down);
        let response = button.tint(theme::accent(ui)).at(ui, rect);
        if let Some(index) = menu(&response, &names, Some(*value as usize)) {
            *value = index as f32;
        }
        (response, 1.0)
    };
    let (keys, wheel) = nudge(ui, &response);
    *value = property.clamp(*value + keys.x + forwards * (keys.y + wheel));
    response
}

fn segments(
    ui: &Ui,
    room: Rect,
    property: &Property,
    names: &[String],
    value: &mut f32,
) -> Response {
    const HEIGHT: f32 = 22.0;
    let well = Rect::from_center_size(room.center(), vec2(84.0, HEIGHT * names.len() as f32 + 4.0));
    let response = ui.interact(well, ui.scope_id().with(property.id), Sense::click());
    let (painter, accent) = (ui.painter(), theme::accent(ui));
    painter.rect_filled(well, 6.0, theme::WELL);
    for (index, name) in names.iter().enumerate() {
        let corner = well.min + vec2(2.0, 2.0 + HEIGHT * index as f32);
        let rect = Rect::from_min_size(corner, vec2(well.width() - 4.0, HEIGHT));
        let is_hovered = response.hover_pos().is_some_and(|pointer| rect.contains(pointer));
        if is_hovered && response.clicked_by(PointerButton::Primary) {
            *value = index as f32;
        }
        let mut colour = if is_hovered { theme::TEXT } else { theme::LABEL };
        if *value == index as f32 {
            painter.rect_filled(rect, 4.5, theme::CARD.lerp_to_gamma(accent, 0.16));
            colour = accent;
        }
        painter.text(rect.center(), Align2::CENTER_CENTER, name, theme::font(11.5), colour);
    }
    response.widget_info(|| WidgetInfo::slider(true, f64::from(*value), property.name));
    theme::focus_ring(ui, &response, well);
    response
}
