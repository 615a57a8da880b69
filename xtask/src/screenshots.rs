//! The manual's pictures, taken of the real editors while they play a recording.

use crate::workspace::Workspace;
use crate::xvfb::Xvfb;
use anyhow::Result;
use crossflux_cli::bundle::Bundle;
use crossflux_testkit::audio::recording;
use crossflux_testkit::player::Player;
use crossflux_testkit::window::HostWindow;

struct Shot {
    file: &'static str,
    plugin: &'static str,
    recording: &'static str,
    /// This host never restarts a plugin, so a preset's latency is set beforehand.
    settings: &'static [&'static str],
    /// Where to click first.
    clicks: &'static [[i16; 2]],
    /// Where to leave the pointer, for the footer's sentence.
    pointer: [i16; 2],
}

const SHOTS: [Shot; 2] = [
    Shot {
        file: "gate.png",
        plugin: "Gate",
        recording: "tabla",
        settings: &[],
        clicks: &[],
        pointer: [55, 535],
    },
    // The preset list, "Bowed swell" in it, and More.
    Shot {
        file: "gate-more.png",
        plugin: "Gate",
        recording: "guitar",
        settings: &["Lookahead=20"],
        clicks: &[[430, 23], [380, 228], [1022, 621]],
        pointer: [225, 535],
    },
];

pub fn take(workspace: &Workspace) -> Result<()> {
    let xvfb = Xvfb::start()?;
    // SAFETY: no other thread has been started yet. The plugin's window reads this variable.
    unsafe { std::env::set_var("DISPLAY", &xvfb.display) };
    for shot in SHOTS {
        let bundle =
            Bundle::load(&workspace.bundled().join(format!("Crossflux {}.clap", shot.plugin)))?;
        let path = workspace.root.join("docs/images").join(shot.file);
        Player::new(&bundle, 2, shot.settings)?.while_playing(
            &recording(shot.recording, 2)?,
            |plugin| {
                let mut window = HostWindow::open(plugin)?;
                window.wait(plugin, 1.0)?;
                for (&point, press) in
                    shot.clicks.iter().flat_map(|p| [(p, None), (p, Some(true)), (p, Some(false))])
                {
                    window.point(point, press)?;
                    window.wait(plugin, 0.2)?;
                }
                window.point(shot.pointer, None)?;
                window.wait(plugin, 6.15)?;
                crate::picture::save(
                    &path,
                    window.size.map(u32::from),
                    window.pixels()?.as_flattened(),
                )?;
                window.close(plugin)
            },
        )?;
        println!("Wrote {}", path.display());
    }
    Ok(())
}
