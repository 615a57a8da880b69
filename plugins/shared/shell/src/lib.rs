//! What makes a processor a plugin. A plugin crate implements [`Product`] and calls [`export!`];
//! the shell does every shared step:
//!
//! ```text
//! host → silence broken samples → parameters + routes → processor → mix, output gain, bypass → host
//!                                                           └→ wait-free queue → editor
//! ```
//!
//! To follow the audio, start at `plugin/process.rs`, which leads to `signal_path` and `routes`. The
//! host's side of the parameters is in `host_params` and `state`. The editor gets its window from
//! `window`, its data from `telemetry` and `tap`, and its way back to the host from `host_link`.
//! A drum that the Gate has learnt reaches the audio thread through `learnt`.

mod active;
#[cfg(patched)]
mod catalog;
mod changes;
mod clock;
mod formats;
mod framework;
mod host_link;
mod host_param;
mod host_params;
mod layouts;
mod learnt;
mod notes;
mod plugin;
mod product;
mod remote;
mod rest;
mod routes;
mod sent_notes;
mod signal_path;
mod state;
mod tap;
mod telemetry;
#[cfg(feature = "testing")]
pub mod testing;
mod window;

pub use clock::Moment;
pub use notes::{HeldNotes, Midi, Note};
pub use plugin::Shell;
pub use product::{Declaration, Product};
pub use remote::RemotePage;

#[doc(hidden)]
pub use framework::require_patches;
#[doc(hidden)]
pub use nice_plug;
pub use nice_plug::prelude::{ClapFeature, Vst3SubCategory};

/// Exports a [`Product`] as a CLAP and a VST3 plugin, with its manifest for the command line.
#[macro_export]
macro_rules! export {
    ($product:ty) => {
        // A plugin's own tests load no wrapper, and compiling one would double their build.
        #[cfg(not(test))]
        mod exported {
            use super::*;

            type Exported = $crate::Shell<$product>;
            $crate::nice_plug::nice_export_clap!(Exported);
            $crate::nice_plug::nice_export_vst3!(Exported);

            // SAFETY: no other symbol in a bundle has this name, which is `Manifest::SYMBOL`.
            #[unsafe(no_mangle)]
            extern "C" fn crossflux_manifest_v1() -> *const std::ffi::c_char {
                $crate::require_patches::<$product>();
                static JSON: std::sync::OnceLock<std::ffi::CString> = std::sync::OnceLock::new();
                JSON.get_or_init(|| $crate::Declaration::<$product>::new().manifest_json()).as_ptr()
            }
        }
    };
}
