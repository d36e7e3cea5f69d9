//! Buttons, and the menus that they open.

use egui::*;

use super::Icon;
use crate::editor::{help, theme};

const ICON_WIDTH: f32 = 16.0;

/// A button with text, an icon or both. Its name is its identity within its `Ui`, and the title of
/// its help.
pub(crate) struct Button<'a> {
    name: &'a str,
    text: &'a str,
    icon: Option<Icon>,
    help: &'a str,
    tint: Option<Color32>,
    is_flat: bool,
    is_selected: bool,
}

impl<'a> Button<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self::text(text, text)
    }

    /// For text that changes, or that says less than the name.
    pub(crate) fn text(text: &'a str, name: &'a str) -> Self {
        Self { name, text, icon: None, help: "", tint: None, is_flat: false, is_selected: false }
    }

    pub(crate) fn icon(icon: Icon, name: &'a str) -> Self {
        Self::text("", name).with_icon(icon)
    }

    pub(crate) fn with_icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    pub(crate) fn help(self, help: &'a str) -> Self {
        Self { help, ..self }
    }

    pub(crate) fn tint(self, colour: Color32) -> Self {
        Self { tint: Some(colour), ..self }
    }

    /// Without a fill until it is hovered.
    pub(crate) fn flat(self) -> Self {
        Self { is_flat: true, ..self }
    }

    pub(crate) fn selected(self, is_selected: bool) -> Self {
        Self { is_selected, ..self }
    }

    /// Takes its place in the `Ui`'s layout.
    pub(crate) fn show(self, ui: &mut Ui) -> Response {
        let height = ui.available_height().clamp(26.0, 30.0);
        let width = if self.text.is_empty() { height } else { self.content_width(ui) + 20.0 };
        let (_, rect) = ui.allocate_space(vec2(width.ceil(), height));
        self.at(ui, rect)
    }

    pub(crate) fn at(self, ui: &Ui, rect: Rect) -> Response {
        let response = ui.interact(rect, ui.scope_id().with(self.name), Sense::click());
        let is_enabled = ui.is_enabled();
        response.widget_info(|| WidgetInfo::labeled(Role::Button, is_enabled, self.name));
        if !self.help.is_empty() {
            help::offer(&response, self.name, self.help);
        }
        let is_hot = response.hovered();
        let (fill, colour) = if self.is_selected {
            let colour = self.tint.unwrap_or(theme::accent(ui));
            (theme::CARD.lerp_to_gamma(colour, if is_hot { 0.28 } else { 0.18 }), colour)
        } else if is_hot {
            (theme::HOVER, self.tint.unwrap_or(theme::TEXT))
        } else if self.is_flat {
            (Color32::TRANSPARENT, self.tint.unwrap_or(theme::LABEL))
        } else {
            (theme::RAISED, self.tint.unwrap_or(theme::TEXT))
        };
        let painter = ui.painter();
        painter.rect_filled(rect, 6.0, fill);
        let mut start = rect.center() - vec2(0.5 * self.content_width(ui), 0.0);
        match self.icon {
            Some(icon) if self.text.is_empty() => icon.paint(painter, rect.center(), colour),
            // A menu's arrow follows its text.
            Some(Icon::Down) => {
                let centre = start + vec2(self.content_width(ui) - 4.0, 0.0);
                Icon::Down.paint(painter, centre, theme::LABEL);
            }
            Some(icon) => {
                icon.paint(painter, start + vec2(4.0, 0.0), colour);
                start.x += ICON_WIDTH;
            }
            None => {}
        }
        painter.text(start, Align2::LEFT_CENTER, self.text, theme::font(12.0), colour);
        theme::focus_ring(ui, &response, rect);
        response
    }

    fn content_width(&self, ui: &Ui) -> f32 {
        let text = ui.painter().layout_no_wrap(self.text.into(), theme::font(12.0), theme::TEXT);
        text.size().x + self.icon.map_or(0.0, |_| ICON_WIDTH)
    }
}

/// Opens a menu when `button` is clicked, and returns the index of the entry that is picked. Many
/// short entries make a grid.
pub(crate) fn menu(button: &Response, entries: &[String], current: Option<usize>) -> Option<usize> {
    let is_grid = entries.len() > 12 && entries.iter().all(|entry| entry.len() <= 3);
    let mut picked = None;
    Popup::menu(button).gap(4.0).show(|ui| {
        ui.spacing_mut().item_spacing = Vec2::splat(1.0);
        ui.spacing_mut().button_padding = vec2(10.0, 4.0);
        let mut entry = |ui: &mut Ui, index: usize| {
            let entry = egui::Button::selectable(current == Some(index), &entries[index]);
            let response = if is_grid { ui.add_sized([44.0, 26.0], entry) } else { ui.add(entry) };
            picked = picked.or(response.clicked().then_some(index));
        };
        if is_grid {
            for first in (0..entries.len()).step_by(5) {
                ui.horizontal(|ui| {
                    (first..entries.len().min(first + 5)).for_each(|i| entry(ui, i))
                });
            }
        } else {
            let height = ui.content_rect().height() - 90.0;
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                (0..entries.len()).for_each(|index| entry(ui, index));
            });
        }
    });
    picked
}
