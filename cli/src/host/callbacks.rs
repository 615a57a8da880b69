use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{HostParams, HostParamsImplMainThread, HostParamsImplShared};
use clack_extensions::params::{ParamClearFlags, ParamRescanFlags};
use clack_host::prelude::*;
use std::ffi::CStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// What a plugin has asked of its host.
#[derive(Default)]
pub struct Requests {
    pub restarts: AtomicUsize,
    pub latency_changes: AtomicUsize,
    /// The last size that its editor wanted.
    pub size: Mutex<Option<GuiSize>>,
}

pub(super) struct Handlers;
pub(super) struct Callbacks(Arc<Requests>);

pub(super) fn instantiate(
    entry: &PluginEntry,
    id: &CStr,
    info: &HostInfo,
    requests: Arc<Requests>,
) -> Result<PluginInstance<Handlers>, PluginInstanceError> {
    PluginInstance::<Handlers>::new(
        |_| Callbacks(requests),
        |shared| Callbacks(shared.0.clone()),
        entry,
        id,
        info,
    )
}

impl HostHandlers for Handlers {
    type Shared<'a> = Callbacks;
    type MainThread<'a> = Callbacks;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Callbacks) {
        builder.register::<HostLatency>().register::<HostParams>().register::<HostGui>();
    }
}

// This host always processes and reads values afresh, so most requests need no answer.
impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {
        self.0.restarts.fetch_add(1, Ordering::Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {}
}

impl MainThreadHandler<'_> for Callbacks {}

impl HostLatencyImpl for Callbacks {
    fn changed(&self) {
        self.0.latency_changes.fetch_add(1, Ordering::Relaxed);
    }
}

impl HostParamsImplShared for Callbacks {
    fn request_flush(&self) {}
}

impl HostParamsImplMainThread for Callbacks {
    fn rescan(&self, _: ParamRescanFlags) {}

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.0.size.lock().map_err(|_| HostError::Message("the host has failed"))? = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}
