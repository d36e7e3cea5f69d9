//! A plug-in's real editor, in a window on a private X server.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    self, AtomEnum, ConfigureWindowAux, ConnectionExt, ImageFormat, PropMode, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Plugin;
use crate::audio::{Audio, RATE_HZ};

const PATIENCE: Duration = Duration::from_secs(20);

/// An Xvfb server, and an empty preset library, for this process's editors.
pub struct Screen {
    server: Child,
    connection: RustConnection,
    _library: tempfile::TempDir,
}

impl Screen {
    /// # Errors
    /// When Xvfb is not installed.
    ///
    /// # Safety
    /// It sets environment variables, so no other thread may be running.
    pub unsafe fn start() -> std::io::Result<Self> {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "2800x1700x24"]);
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut number = String::new();
        BufReader::new(server.stdout.take().unwrap()).read_line(&mut number)?;
        let library = tempfile::tempdir()?;
        // SAFETY: the caller's promise.
        unsafe {
            std::env::set_var("DISPLAY", format!(":{}", number.trim()));
            std::env::set_var("MILLIBEL_DATA_DIR", library.path());
        }
        Ok(Self { server, connection: x11rb::connect(None).unwrap().0, _library: library })
    }

    /// Sets the desktop's resolution for windows that open from now on. 96 is 100%.
    pub fn set_dpi(&self, dpi: u32) {
        let (root, text) = (self.connection.setup().roots[0].root, format!("Xft.dpi: {dpi}\n"));
        let (mode, name, kind) = (PropMode::REPLACE, AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        let request = self.connection.change_property8(mode, root, name, kind, text.as_bytes());
        request.unwrap().check().unwrap();
    }

    fn input(&self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        let root = self.connection.setup().roots[0].root;
        self.connection.xtest_fake_input(kind, detail, 0, root, x, y, 0).unwrap().check().unwrap();
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[derive(PartialEq)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Whether the editor's background reaches the bottom right, and more than that is drawn.
    pub fn is_drawn(&self) -> bool {
        let (first, last) = (self.pixels[0], self.pixels[self.pixels.len() - 1]);
        first != [0; 3] && first == last && self.pixels.iter().any(|pixel| pixel[1] > 200)
    }

    pub fn save(&self, path: &Path) {
        let file = std::fs::File::create(path).unwrap();
        let mut encoder = png::Encoder::new(file, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
    }
}

/// An open editor at the screen's top left. Its plug-in runs at 48 kHz while the window waits.
pub struct Window<'a> {
    pub plugin: &'a mut Plugin,
    /// The largest output sample so far.
    pub peak: f32,
    screen: &'a Screen,
    id: u32,
    size: [u32; 2],
}

impl<'a> Window<'a> {
    pub fn open(screen: &'a Screen, plugin: &'a mut Plugin) -> Self {
        plugin.activate(RATE_HZ.into());
        screen.input(xproto::MOTION_NOTIFY_EVENT, 0, [2799, 1699]);
        let gui: PluginGui = plugin.extension();
        let handle = plugin.instance.plugin_handle();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .unwrap();
        let GuiSize { width, height } = gui.get_size(&handle).unwrap();
        let x = &screen.connection;
        let (id, root, class) =
            (x.generate_id().unwrap(), x.setup().roots[0].root, WindowClass::INPUT_OUTPUT);
        x.create_window(
            0,
            id,
            root,
            0,
            0,
            width as u16,
            height as u16,
            0,
            class,
            0,
            &Default::default(),
        )
        .unwrap();
        x.map_window(id).unwrap().check().unwrap();
        // SAFETY: the parent window outlives the editor; see `drop`.
        unsafe { gui.set_parent(&handle, gui::Window::from_x11_handle(id.into())) }.unwrap();
        gui.show(&handle).unwrap();
        let mut window = Self { plugin, peak: 0.0, screen, id, size: [width, height] };
        window.wait_until("the first frame", |window| window.picture().is_drawn());
        window.run(10);
        window
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Resizes as a host does when its frame is dragged, to the nearest size that is allowed.
    pub fn resize(&mut self, [width, height]: [u32; 2]) {
        let gui: PluginGui = self.plugin.extension();
        let handle = self.plugin.instance.plugin_handle();
        let size = gui.adjust_size(&handle, GuiSize { width, height }).unwrap();
        gui.set_size(&handle, size).unwrap();
        self.resize_frame(size);
    }

    fn resize_frame(&mut self, GuiSize { width, height }: GuiSize) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.screen.connection.configure_window(self.id, &size).unwrap().check().unwrap();
        self.size = [width, height];
    }

    /// Serves the plug-in and feeds it silence, in about real time.
    pub fn run(&mut self, milliseconds: u64) {
        let channels = self.plugin.port_channels(true).iter().sum();
        for _ in 0..milliseconds.div_ceil(10) {
            self.feed(vec![vec![0.0; RATE_HZ as usize / 100]; channels]);
        }
    }

    /// Serves the plug-in and feeds it one block, in about real time.
    pub fn feed(&mut self, block: Audio) {
        std::thread::sleep(Duration::from_secs_f64(block[0].len() as f64 / f64::from(RATE_HZ)));
        let output = self.plugin.process_block(block, &[], None);
        self.peak = output.iter().flatten().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        self.plugin.instance.call_on_main_thread_callback();
        let asked = self
            .plugin
            .instance
            .access_shared_handler(|host| host.window_size.lock().unwrap().take());
        if let Some(size) = asked {
            self.resize_frame(size);
        }
    }

    pub fn wait_until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "waited in vain for {what} at {:?}", self.size);
            self.run(50);
        }
    }

    pub fn picture(&self) -> Picture {
        let [width, height] = self.size.map(|length| length as u16);
        let image = self.screen.connection.get_image(
            ImageFormat::Z_PIXMAP,
            self.id,
            0,
            0,
            width,
            height,
            !0,
        );
        let bytes = image.unwrap().reply().unwrap().data;
        let pixels = bytes.as_chunks().0.iter().map(|[blue, green, red, _]| [*red, *green, *blue]);
        Picture { size: self.size, pixels: pixels.collect() }
    }

    /// Presses at the first point, visits the others and lets go. One point is a click. Negative
    /// coordinates count from the right and the bottom.
    pub fn drag(&mut self, path: &[[i16; 2]]) {
        let size = self.size;
        for (index, point) in path.iter().enumerate() {
            let point =
                [0, 1].map(|axis| point[axis] + i16::from(point[axis] < 0) * size[axis] as i16);
            self.screen.input(xproto::MOTION_NOTIFY_EVENT, 0, point);
            self.run(200);
            if index == 0 {
                self.screen.input(xproto::BUTTON_PRESS_EVENT, 1, point);
                self.run(if path.len() > 1 { 200 } else { 0 });
            }
        }
        self.screen.input(xproto::BUTTON_RELEASE_EVENT, 1, [0, 0]);
        self.run(300);
    }

    /// Presses and releases a key, by its X key code.
    pub fn press(&mut self, key_code: u8) {
        self.screen.input(xproto::KEY_PRESS_EVENT, key_code, [0, 0]);
        self.screen.input(xproto::KEY_RELEASE_EVENT, key_code, [0, 0]);
        self.run(100);
    }
}

impl Drop for Window<'_> {
    fn drop(&mut self) {
        self.plugin.extension::<PluginGui>().destroy(&self.plugin.instance.plugin_handle());
        _ = self.screen.connection.destroy_window(self.id).map(|request| request.check());
    }
}
