//! The native window: its size, its zoom and its life in the host.

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::{Context, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::*;
use serde::{Deserialize, Serialize};

use super::handle::{Handle, ThreadToken, watch_thread};
use super::host_frame::{self, Requester};
use super::{Chrome, Design};
use crate::host::{Session, lock};

const DOCUMENT: &str = "window";
const LARGEST: Vec2 = vec2(3840.0, 2160.0);
/// Meters and spectra redraw no faster than this.
pub(super) const FRAME: Duration = Duration::from_millis(33);

/// The size in points, and how many logical pixels a point is.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Geometry {
    width: f32,
    height: f32,
    zoom: f32,
}

impl Geometry {
    fn saved(session: &Session, design: &Design) -> Self {
        let smallest = Chrome::smallest_size(design);
        let first = Self { width: smallest.x, height: smallest.y, zoom: 1.0 };
        let saved = session.document(DOCUMENT).unwrap_or(first);
        let size = vec2(saved.width, saved.height).clamp(smallest, LARGEST);
        Self { width: size.x, height: size.y, zoom: saved.zoom.clamp(1.0, 2.0) }
    }
}

/// nice-plug-egui fixes a window's size when the plug-in is created, before any state is loaded.
/// This makes its editor when the window opens.
pub(crate) struct Window {
    session: Arc<Session>,
    design: Arc<Design>,
    /// Physical pixels to a logical one, as far as is known.
    system_scale: Arc<Mutex<f64>>,
}

impl Window {
    pub(crate) fn new(session: Arc<Session>, design: Design) -> Self {
        Self { session, design: Arc::new(design), system_scale: Arc::new(Mutex::new(1.0)) }
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        gui: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let geometry = Geometry::saved(&self.session, &self.design);
        let size = LogicalSize::new(geometry.width, geometry.height);
        let settings = EguiNiceSettings::new()
            .with_tile(self.design.title)
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(FRAME);
        let (token, thread) = watch_thread();
        let (requester, frame) = host_frame::share(&mut host).unzip();
        let app = App {
            requester,
            token: Some(token),
            session: self.session.clone(),
            design: self.design.clone(),
            system_scale: self.system_scale.clone(),
            geometry,
            chrome: None,
        };
        let state = EguiEditorState::from_size(size, geometry.zoom);
        let editor = create_egui_editor(state, self.session.monitor.repaint.clone(), settings, app);
        let spawned =
            editor.ok_or("no editor")?.spawn(parent, wait_for_parent, fallback_scale, gui, host)?;
        let (session, design) = (self.session.clone(), self.design.clone());
        let smallest =
            move || Chrome::smallest_size(&design) * Geometry::saved(&session, &design).zoom;
        Ok(Handle::wrap(spawned, thread, frame, smallest))
    }

    fn size(&self) -> NativeSize<u32> {
        let Geometry { width, height, zoom } = Geometry::saved(&self.session, &self.design);
        let size = LogicalSize::new(width * zoom, height * zoom);
        NativeSize::from_size(size.into(), *lock(&self.system_scale))
    }

    fn resize_hint(&self) -> ResizeHint {
        let smallest = Chrome::smallest_size(&self.design);
        ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(smallest.x, smallest.y))
    }
}

struct App {
    requester: Option<Requester>,
    token: Option<ThreadToken>,
    session: Arc<Session>,
    design: Arc<Design>,
    system_scale: Arc<Mutex<f64>>,
    /// As last saved or applied, so that a difference from the document is a loaded state.
    geometry: Geometry,
    chrome: Option<Chrome>,
}

impl App {
    fn ask_host_for(&mut self, size: Vec2, zoom: f32) {
        if let Some(requester) = &mut self.requester {
            requester.request(size * zoom);
        }
    }

    fn remember(&mut self, geometry: Geometry) {
        // Merely opening the window must not mark a project as changed.
        if geometry != self.geometry {
            self.session.set_document(DOCUMENT, &geometry);
            self.geometry = Geometry::saved(&self.session, &self.design);
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: Context,
        gui: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.token.take().into_iter().for_each(ThreadToken::keep_until_thread_ends);
        *lock(&self.system_scale) = frame.baseview_window().size().scale_factor;
        self.chrome = Some(Chrome::new(&context, &self.design, self.session.clone(), gui));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let saved = Geometry::saved(&self.session, &self.design);
        // On X11 a window opens without the scale that the host gave earlier, and so too small.
        let is_first_frame = ui.cumulative_frame_nr() == 0;
        if saved != self.geometry || is_first_frame {
            if saved.zoom == ui.zoom_factor() {
                self.geometry = saved;
                ui.send_viewport_cmd(ViewportCommand::InnerSize(vec2(saved.width, saved.height)));
            } else {
                ui.set_zoom_factor(saved.zoom);
            }
        }
        if let Some(chrome) = &mut self.chrome {
            chrome.show(ui);
        }
        let resize = |command: &ViewportCommand| match command {
            ViewportCommand::InnerSize(size) => Some(*size),
            _ => None,
        };
        if let Some(size) = ui.viewport(|viewport| viewport.commands.iter().rev().find_map(resize))
        {
            self.ask_host_for(size, ui.zoom_factor());
        }
        // Space starts and stops the host, except while the user is typing.
        frame.set_key_capture(if ui.text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreKeys(vec![Key::Character(" ".into())])
        });
    }

    fn resized(&mut self, size: WindowSize) {
        *lock(&self.system_scale) = size.scale_factor / f64::from(self.geometry.zoom);
        let (width, height) = (size.logical.width as f32, size.logical.height as f32);
        self.remember(Geometry { width: width.round(), height: height.round(), ..self.geometry });
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.remember(Geometry { zoom, ..Geometry::saved(&self.session, &self.design) });
        self.ask_host_for(vec2(self.geometry.width, self.geometry.height), zoom);
    }
}
