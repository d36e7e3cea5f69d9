//! Every editor's real window, in the CLAP host on a private X server. It needs Linux and Xvfb.

#[cfg(not(target_os = "linux"))]
fn main() {}

#[cfg(target_os = "linux")]
fn main() {
    // SAFETY: this test has no harness, and has started no thread.
    match unsafe { millibel_tests::clap::window::Screen::start() } {
        Ok(screen) => linux::run(&screen),
        Err(error) => println!("SKIPPED the editors' windows, because Xvfb did not start: {error}"),
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use clack_host::events::spaces::CoreEventSpace;
    use millibel_tests::clap::window::{Screen, Window};
    use millibel_tests::clap::{Plugin, listed};
    use serde_json::json;

    /// Places in the EAX Reverb's editor.
    const DIFFUSION_KNOB: [i16; 2] = [130, 384];
    const DIFFUSION_VALUE: [i16; 2] = [130, 422];
    const AUDITION: [i16; 2] = [-230, -20];
    const ZOOM_AT_150: [i16; 2] = [-68, -30];
    const FIRST_ZOOM_AT_150: [i16; 2] = [-68, -246];
    const GRIP: [i16; 2] = [-8, -8];
    const KEY_0: u8 = 19;
    const KEY_ENTER: u8 = 36;

    pub(crate) fn run(screen: &Screen) {
        for (id, _) in listed() {
            opens_resizes_and_closes(screen, &id);
        }
        the_mouse_and_the_keyboard_reach_the_host(screen);
        the_size_and_zoom_are_saved_and_restored(screen);
        a_high_dpi_desktop_scales_the_window(screen);
        println!("the editors' windows ... ok");
    }

    fn opens_resizes_and_closes(screen: &Screen, id: &str) {
        let mut plugin = Plugin::new(id);
        let before = plugin.save();
        let mut window = Window::open(screen, &mut plugin);
        assert!(window.plugin.save() == before, "opening {id} changed its state");
        let first = window.size();
        window.resize([first[0] + 120, first[1] + 80]);
        window.wait_until(id, |window| window.picture().is_drawn());
        window.resize([100, 100]);
        assert_eq!(window.size(), first, "{id}");
    }

    fn a_high_dpi_desktop_scales_the_window(screen: &Screen) {
        let mut plugin = Plugin::new("i3dl2-reverb");
        let normal = Window::open(screen, &mut plugin).size();
        screen.set_dpi(192);
        assert_eq!(Window::open(screen, &mut plugin).size(), normal.map(|length| 2 * length));
        screen.set_dpi(96);
        assert_eq!(Window::open(screen, &mut plugin).size(), normal);
    }

    fn the_mouse_and_the_keyboard_reach_the_host(screen: &Screen) {
        let mut plugin = Plugin::new("eax-reverb");
        let mut window = Window::open(screen, &mut plugin);
        let [x, y] = DIFFUSION_KNOB;
        window.drag(&[[x, y], [x, y + 30], [x, y + 110]]);
        let gestures = |window: &mut Window| -> Vec<&str> {
            let name = |event| match event {
                CoreEventSpace::ParamGestureBegin(_) => "begin",
                CoreEventSpace::ParamGestureEnd(_) => "end",
                _ => "value",
            };
            let mut names: Vec<_> =
                window.plugin.sent.iter().filter_map(|e| e.as_core_event().map(name)).collect();
            names.dedup();
            names
        };
        window.wait_until("a gesture", |window| gestures(window) == ["begin", "value", "end"]);

        window.drag(&[DIFFUSION_VALUE]);
        window.press(KEY_0);
        window.press(KEY_ENTER);
        window.wait_until("a typed value", |w| w.plugin.text("environment_diffusion") == "0.00");

        assert_eq!(window.peak, 0.0);
        window.drag(&[AUDITION]);
        window.wait_until("the audition", |window| window.peak > 0.1);
        assert_eq!(window.plugin.audio_heap_calls, 0);
    }

    fn the_size_and_zoom_are_saved_and_restored(screen: &Screen) {
        let mut plugin = Plugin::new("eax-reverb");
        let mut window = Window::open(screen, &mut plugin);
        let larger = window.size().map(|length| length + 60);
        window.drag(&[GRIP, larger.map(|length| length as i16 - 8)]);
        window.wait_until("the grip", |window| window.size() == larger);
        drop(window);

        let (mut state, mut reopened) = (plugin.save_json(), Plugin::new("eax-reverb"));
        assert!(reopened.load_json(&state));
        let mut window = Window::open(screen, &mut reopened);
        assert_eq!(window.size(), larger);

        let geometry = json!({"width": 1300, "height": 700, "zoom": 1.5});
        state["fields"]["window"] = geometry.to_string().into();
        assert!(window.plugin.load_json(&state));
        window.wait_until("the zoom", |w| w.size() == [1950, 1050] && w.picture().is_drawn());
        drop(window);
        let mut window = Window::open(screen, &mut reopened);
        assert_eq!(window.size(), [1950, 1050]);
        window.drag(&[ZOOM_AT_150]);
        window.drag(&[FIRST_ZOOM_AT_150]);
        window.wait_until("the zoom menu", |window| window.size() == [1300, 700]);
    }
}
