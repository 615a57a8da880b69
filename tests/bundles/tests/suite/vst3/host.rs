//! Just enough of a VST3 host to misbehave as real ones do.
//!
//! Calls into the plugin are sound because every pointer that they pass outlives the call, and the
//! library is never unloaded.

use std::ffi::c_void;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Mutex;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

pub const MONO: u64 = SpeakerArr::kMono;
pub const STEREO: u64 = SpeakerArr::kStereo;

/// Calls into the plugin.
macro_rules! call {
    ($call:expr) => {
        // SAFETY: see the module's documentation.
        unsafe { $call }
    };
}

/// A private copy of a bundle's library, so that no other test shares its worker thread.
pub struct Module(ComPtr<IPluginFactory>);

impl Module {
    pub fn load(name: &str) -> Self {
        let contents = crate::checked_folder().join(format!("{name}.vst3/Contents"));
        let is_binary = |path: &Path| path.is_dir() && !path.ends_with("_CodeSignature");
        let first = |folder: &Path, keep: &dyn Fn(&Path) -> bool| {
            folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).find(|p| keep(p)).unwrap()
        };
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let copy = folder.path().join("copy.vst3");
        std::fs::copy(first(&first(&contents, &is_binary), &Path::is_file), &copy).unwrap();
        let library = Box::leak(Box::new(call!(libloading::Library::new(&copy)).unwrap()));
        let factory =
            call!(library.get::<extern "system" fn() -> *mut IPluginFactory>("GetPluginFactory"));
        Self(call!(ComPtr::from_raw(factory.unwrap()())).unwrap())
    }

    pub fn class_id(&self) -> [u8; 16] {
        let mut info = call!(std::mem::zeroed::<PClassInfo>());
        call!(self.0.getClassInfo(0, &mut info));
        info.cid.map(|byte| byte.to_ne_bytes()[0])
    }

    pub fn instance(&self) -> Instance {
        let (mut info, mut object) = (call!(std::mem::zeroed::<PClassInfo>()), null_mut());
        call!(self.0.getClassInfo(0, &mut info));
        call!(self.0.createInstance(
            info.cid.as_ptr(),
            IComponent::IID.as_ptr().cast(),
            &mut object
        ));
        let component: ComPtr<IComponent> = call!(ComPtr::from_raw(object.cast())).unwrap();
        Instance {
            processor: component.cast().unwrap(),
            controller: component.cast().unwrap(),
            component,
            events: ComWrapper::new(Events(Mutex::default())),
        }
    }
}

pub struct Instance {
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    events: ComWrapper<Events>,
}

impl Instance {
    /// Whether it accepts these input buses, with an output like the first.
    pub fn arrange(&self, inputs: &[u64]) -> bool {
        let (mut inputs, mut output) = (inputs.to_vec(), inputs[0]);
        call!(self.processor.setBusArrangements(
            inputs.as_mut_ptr(),
            inputs.len() as i32,
            &mut output,
            1
        )) == kResultOk
    }

    pub fn start(&self, offline: bool) {
        let mode = if offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime };
        let mut setup = ProcessSetup {
            processMode: mode as _,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 48_000,
            sampleRate: 48_000.0,
        };
        call!(self.component.setActive(0));
        call!(self.processor.setupProcessing(&mut setup));
        assert_eq!(call!(self.component.setActive(1)), kResultOk);
        call!(self.processor.setProcessing(1));
    }

    pub fn latency(&self) -> usize {
        call!(self.processor.getLatencySamples()) as usize
    }

    pub fn tail(&self) -> u32 {
        call!(self.processor.getTailSamples())
    }

    pub fn parameter_count(&self) -> i32 {
        call!(self.controller.getParameterCount())
    }

    pub fn parameter(&self, index: i32) -> Option<(String, u32)> {
        let mut info = call!(std::mem::zeroed::<ParameterInfo>());
        let found = call!(self.controller.getParameterInfo(index, &mut info)) == kResultOk;
        let title: Vec<u16> = info.title.into_iter().take_while(|&unit| unit != 0).collect();
        found.then(|| (String::from_utf16_lossy(&title), info.id))
    }

    /// Has `on_restart` called whenever the plugin announces a new latency.
    pub fn listen(&self, on_restart: impl FnMut() + Send + 'static) {
        let handler = ComWrapper::new(Handler(Mutex::new(Box::new(on_restart))));
        call!(self.controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr()));
    }

    pub fn stop_listening(&self) {
        call!(self.controller.setComponentHandler(null_mut()));
    }

    /// Opens the editor in an X11 window, with no run loop. Call the result to close it.
    pub fn open_editor(&self, window: u32) -> impl FnOnce() + use<> {
        let view = call!(ComPtr::from_raw(self.controller.createView(c"editor".as_ptr()))).unwrap();
        assert_eq!(
            call!(view.attached(window as usize as *mut c_void, kPlatformTypeX11EmbedWindowID)),
            kResultOk
        );
        move || assert_eq!(call!(view.removed()), kResultOk)
    }

    /// Processes mono buses on another thread, after moving one parameter to a position. Only the
    /// first `declared` buses are announced; any others lie in memory just behind them.
    pub fn process(
        &self,
        buses: &[Vec<f32>],
        declared: i32,
        change: Option<(&str, f64)>,
    ) -> Vec<f32> {
        let id = |name| {
            (0..).map_while(|i| self.parameter(i)).find(|(title, _)| title == name).unwrap().1
        };
        let change = change.map(|(name, position)| Point(id(name), position));
        let (processor, events) = (&self.processor, &self.events);
        let audio_thread = move || {
            let mut samples = [buses, &[vec![0.0; buses[0].len()]]].concat();
            let mut pointers: Vec<*mut f32> =
                samples.iter_mut().map(|bus| bus.as_mut_ptr()).collect();
            let buffer = |pointer: &mut *mut f32| AudioBusBuffers {
                numChannels: 1,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: pointer },
            };
            let mut buffers: Vec<_> = pointers.iter_mut().map(buffer).collect();
            let (inputs, output) = buffers.split_at_mut(buses.len());
            let changes = ComWrapper::new(Changes(change.map(ComWrapper::new)));
            let mut data = ProcessData {
                numSamples: buses[0].len() as i32,
                numInputs: declared,
                numOutputs: 1,
                inputs: inputs.as_mut_ptr(),
                outputs: output.as_mut_ptr(),
                outputEvents: events.as_com_ref().unwrap().as_ptr(),
                inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
                ..call!(std::mem::zeroed())
            };
            assert_eq!(call!(processor.process(&mut data)), kResultOk);
            samples.pop().unwrap()
        };
        std::thread::scope(|scope| scope.spawn(audio_thread).join().unwrap())
    }

    /// The controllers that it has sent since this was last asked, with their values.
    pub fn take_controllers(&self) -> Vec<(u8, i8)> {
        std::mem::take(&mut self.events.0.lock().unwrap())
    }
}

struct Events(Mutex<Vec<(u8, i8)>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        0
    }
    unsafe fn getEvent(&self, _: i32, _: *mut Event) -> tresult {
        kResultFalse
    }
    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        let event = call!(*event);
        if u32::from(event.r#type) == Event_::EventTypes_::kLegacyMIDICCOutEvent {
            let sent = call!(event.__field0.midiCCOut);
            self.0.lock().unwrap().push((sent.controlNumber, sent.value));
        }
        kResultOk
    }
}

struct Handler(Mutex<Box<dyn FnMut() + Send>>);

impl Class for Handler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: u32) -> tresult {
        kResultOk
    }
    unsafe fn performEdit(&self, _: u32, _: f64) -> tresult {
        kResultOk
    }
    unsafe fn endEdit(&self, _: u32) -> tresult {
        kResultOk
    }
    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.0.lock().unwrap()();
        kResultOk
    }
}

/// A parameter's id and position, at the start of a block.
struct Point(u32, f64);
struct Changes(Option<ComWrapper<Point>>);

impl Class for Point {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Point {
    unsafe fn getParameterId(&self) -> u32 {
        self.0
    }
    unsafe fn getPointCount(&self) -> i32 {
        1
    }
    unsafe fn getPoint(&self, _: i32, offset: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: the plugin passes pointers to its own variables.
        unsafe { (*offset, *value) = (0, self.1) };
        kResultOk
    }
    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kResultFalse
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.is_some().into()
    }
    unsafe fn getParameterData(&self, _: i32) -> *mut IParamValueQueue {
        self.0.as_ref().map_or(null_mut(), |point| point.as_com_ref().unwrap().as_ptr())
    }
    unsafe fn addParameterData(&self, _: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        null_mut()
    }
}
