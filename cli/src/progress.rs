use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Shown on a terminal only, and cleared when dropped.
pub fn progress_bar(frames: Option<u64>) -> Result<ProgressBar> {
    let (bar, template) = match frames {
        Some(frames) => (ProgressBar::new(frames), "{wide_bar} {percent} %, {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {human_pos} frames"),
    };
    Ok(bar
        .with_style(ProgressStyle::with_template(template)?)
        .with_finish(ProgressFinish::AndClear))
}
