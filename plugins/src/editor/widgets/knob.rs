//! A rotary control.

use std::f32::consts::PI;

use egui::*;
use millibel_dsp::{Property, SILENT_MB};

use super::adjust::{adjust, position_of};
use super::value;
use crate::editor::theme;

const TRAVEL_POINTS: f32 = 220.0;
const TRACK_WIDTH: f32 = 3.0;

pub(super) fn show(ui: &mut Ui, room: Rect, property: &Property, value: &mut f32) -> Response {
    let (dial, text) = room.split_top_bottom_at_y(room.bottom() - value::HEIGHT);
    let dial = Rect::from_center_size(dial.center(), Vec2::splat(dial.size().min_elem()));
    let response = ui.interact(dial, ui.scope_id().with(property.id), Sense::click_and_drag());
    adjust(ui, &response, property, value, TRAVEL_POINTS);

    let context = ui.ctx().clone();
    let text = Rect::from_center_size(text.center(), vec2(text.width().min(80.0), text.height()));
    let shown = value::shown(ui, property, *value);
    let read = |typed: &str| value::read(&context, property, typed).map_err(|e| e.to_string());
    *value = value::field(ui, text, &response, (property.name, &shown), read).unwrap_or(*value);

    response.widget_info(|| WidgetInfo::slider(true, f64::from(*value), property.name));
    paint(ui, &response, property, *value);
    response
}

fn direction(position: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * position))
}

fn arc(painter: &Painter, centre: Pos2, radius: f32, ends: [f32; 2], stroke: Stroke) {
    let point = |position| centre + radius * direction(position);
    let steps = ((ends[1] - ends[0]).abs() * 48.0).ceil() as usize;
    if steps > 0 {
        let along = |step| point(lerp(ends[0]..=ends[1], step as f32 / steps as f32));
        painter.line((0..=steps).map(along).collect(), stroke);
    }
    for end in ends {
        painter.circle_filled(point(end), 0.5 * stroke.width, stroke.color);
    }
}

fn paint(ui: &Ui, response: &Response, property: &Property, value: f32) {
    let (painter, accent) = (ui.painter(), theme::accent(ui));
    let centre = response.rect.center() + vec2(0.0, 2.0);
    let radius = 0.5 * response.rect.width() - 3.5;
    let is_active = response.hovered() || response.dragged() || response.has_focus();
    let position = position_of(property, value);
    // A range around zero fills from zero, but a level fills from silence.
    let is_bipolar = property.min < 0.0 && property.max > 0.0 && property.min != SILENT_MB;
    let origin = if is_bipolar { position_of(property, 0.0) } else { 0.0 };

    arc(painter, centre, radius, [0.0, 1.0], Stroke::new(TRACK_WIDTH, theme::WELL));
    if is_active {
        let glow = theme::CARD.lerp_to_gamma(accent, 0.2);
        arc(painter, centre, radius, [origin, position], Stroke::new(TRACK_WIDTH + 3.5, glow));
    }
    arc(painter, centre, radius, [origin, position], Stroke::new(TRACK_WIDTH, accent));

    let cap = radius - 6.0;
    let shadow =
        Shadow { offset: [0, 3], blur: 7, spread: 0, color: Color32::from_black_alpha(130) };
    painter.add(shadow.as_shape(Rect::from_center_size(centre, Vec2::splat(2.0 * cap)), cap));
    let top = if is_active { theme::HOVER.lerp_to_gamma(theme::LABEL, 0.2) } else { theme::HOVER };
    painter.add(shaded_disc(centre, cap, top, theme::CARD.lerp_to_gamma(theme::RAISED, 0.5)));
    let rim = if response.has_focus() { accent } else { theme::HOVER.lerp_to_gamma(top, 0.5) };
    painter.circle_stroke(centre, cap - 0.5, (1.0, rim));
    let pointer = [0.38, 0.8].map(|share| centre + share * cap * direction(position));
    painter.line_segment(pointer, (2.0, theme::TEXT));
    pointer.into_iter().for_each(|end| _ = painter.circle_filled(end, 1.0, theme::TEXT));
}

/// A disc lit from above.
fn shaded_disc(centre: Pos2, radius: f32, top: Color32, bottom: Color32) -> Mesh {
    const SIDES: u32 = 40;
    let mut mesh = Mesh::default();
    for side in 0..SIDES {
        let offset = Vec2::angled(2.0 * PI * side as f32 / SIDES as f32);
        mesh.colored_vertex(
            centre + radius * offset,
            top.lerp_to_gamma(bottom, 0.5 + 0.5 * offset.y),
        );
    }
    (1..SIDES - 1).for_each(|side| mesh.add_triangle(0, side, side + 1));
    mesh
}
