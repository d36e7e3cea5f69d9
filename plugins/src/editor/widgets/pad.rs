//! A pan vector: a pad seen from above, with the front at the top, beside a slider for height.

use egui::*;
use millibel_dsp::Property;

use super::adjust::adjust;
use super::{held_point, label_cell, nudge, rounded, stepped, value};
use crate::editor::{help, theme};

const HELP: &str =
    "Seen from above, with the front at the top. The centre is diffuse and the rim is a point.";

/// `properties` and `vector` are x, y and z.
pub(crate) fn pan_pad(ui: &mut Ui, cell: Rect, properties: &[Property], vector: &mut [f32; 3]) {
    let room = label_cell(ui, cell, "Pan");
    let (upper, text) = room.split_top_bottom_at_y(room.bottom() - value::HEIGHT);
    let pad =
        Rect::from_center_size(upper.center() - vec2(8.0, 0.0), Vec2::splat(upper.height() - 4.0));
    let name = properties[0].name.trim_end_matches(" X");
    let response = ui.interact(pad, ui.scope_id().with(properties[0].id), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, name));
    help::offer(&response, name, HELP);

    let radius = 0.5 * pad.width();
    let place = |[x, _, z]: [f32; 3]| pad.center() + (radius - 4.0) * vec2(x, -z);
    if let Some(point) = held_point(ui, &response, place(*vector), |p| pad.shrink(4.0).clamp(p)) {
        let offset = (point - pad.center()) / (radius - 4.0);
        vector[0] = rounded(ui, &properties[0], offset.x);
        vector[2] = rounded(ui, &properties[2], -offset.y);
    }
    let (keys, _) = nudge(ui, &response);
    vector[0] = stepped(ui, &properties[0], vector[0], keys.x);
    vector[2] = stepped(ui, &properties[2], vector[2], keys.y);
    if response.double_clicked() {
        *vector = [0.0; 3];
    }

    let (painter, accent) = (ui.painter(), theme::accent(ui));
    let rim = if response.has_focus() { accent.gamma_multiply(0.6) } else { theme::LINE };
    painter.rect(pad, 7.0, theme::WELL, (1.0, rim), StrokeKind::Inside);
    painter.circle_stroke(pad.center(), radius - 4.0, (1.0, theme::RAISED));
    painter.hline(pad.shrink(4.0).x_range(), pad.center().y, (1.0, theme::GRID));
    painter.vline(pad.center().x, pad.shrink(4.0).y_range(), (1.0, theme::GRID));
    // The halo shrinks as the sound is focused.
    let focus = vector.iter().map(|axis| axis * axis).sum::<f32>().sqrt().min(1.0);
    let halo = lerp(radius - 8.0..=4.0, focus);
    painter.with_clip_rect(pad).circle_filled(place(*vector), halo, accent.gamma_multiply(0.13));
    painter.circle_filled(place(*vector), if response.hovered() { 4.5 } else { 3.5 }, accent);

    let track = Rect::from_x_y_ranges(pad.right() + 2.0..=pad.right() + 18.0, pad.y_range());
    height_slider(ui, track, &properties[1], &mut vector[1]);

    let shown = vector.map(short_number).join(", ");
    let read = |typed: &str| read_vector(properties, typed);
    *vector = value::field(ui, text, &response, (name, &shown), read).unwrap_or(*vector);
}

fn height_slider(ui: &Ui, rect: Rect, property: &Property, value: &mut f32) {
    let response = ui.interact(rect, ui.scope_id().with(property.id), Sense::click_and_drag());
    adjust(ui, &response, property, value, 100.0);
    response.widget_info(|| WidgetInfo::slider(true, f64::from(*value), property.name));
    help::offer(&response, property.name, property.help);
    let painter = ui.painter();
    painter.rect_filled(rect.shrink2(vec2(6.0, 0.0)), 2.0, theme::WELL);
    let thumb = rect.center() - vec2(0.0, *value * (0.5 * rect.height() - 3.0));
    painter.line_segment([rect.center(), thumb], (3.0, theme::accent(ui)));
    let colour = if response.hovered() { theme::TEXT } else { theme::LABEL };
    painter.rect_filled(Rect::from_center_size(thumb, vec2(10.0, 4.0)), 2.0, colour);
    theme::focus_ring(ui, &response, rect);
}

/// Three of these must fit under the pad: `0`, `.25`, `-.5`.
fn short_number(value: f32) -> String {
    let text = ((value * 100.0).round() / 100.0 + 0.0).to_string();
    text.replace("0.", ".").replace('-', "\u{2212}")
}

fn read_vector(properties: &[Property], text: &str) -> Result<[f32; 3], String> {
    let parts: Vec<_> = text.split([',', ' ']).filter(|part| !part.is_empty()).collect();
    let [x, y, z] = parts[..] else { return Err("Type three numbers: x, y and z.".to_owned()) };
    let read = |axis: usize, part| properties[axis].parse(part).map_err(|error| error.to_string());
    Ok([read(0, x)?, read(1, y)?, read(2, z)?])
}
