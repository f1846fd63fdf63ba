//! Ctrl-C, for work that runs away from the interpreter.

use std::time::{Duration, Instant};

use negcycles::{OutOfMemory, Poll, Stopped};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::memory::{MemoryWatch, memory_error};

/// The longest that detached work goes without letting signal handlers run.
const PULSE: Duration = Duration::from_millis(20);

/// Returns to the interpreter at intervals.
pub struct Pulse {
    last: Instant,
    /// Only on a thread that Python did not start, from the first beat on.
    listener: Option<sigint::Listener>,
    has_beaten: bool,
}

impl Default for Pulse {
    fn default() -> Self {
        Self { last: Instant::now(), listener: None, has_beaten: false }
    }
}

impl Pulse {
    /// If it is time, runs the signal handlers and then `also`.
    pub fn beat(&mut self, also: impl FnOnce(Python) -> PyResult<()>) -> PyResult<()> {
        if self.last.elapsed() < PULSE {
            return Ok(());
        }
        let outcome = Python::try_attach(|py| self.check(py).and_then(|()| also(py)));
        self.last = Instant::now();
        outcome.unwrap_or(Ok(()))
    }

    fn check(&mut self, py: Python<'_>) -> PyResult<()> {
        py.check_signals()?;
        if !std::mem::replace(&mut self.has_beaten, true) && is_beyond_ctrl_c(py)? {
            self.listener = sigint::Listener::new();
        }
        match self.listener.as_ref().is_some_and(sigint::Listener::has_heard) {
            true => Err(PyKeyboardInterrupt::new_err(())),
            false => Ok(()),
        }
    }
}

/// Whether Ctrl-C is meant to interrupt, but this thread is one of a library such as DuckDB. Python
/// runs handlers on its main thread only, which is then waiting for this one.
fn is_beyond_ctrl_c(py: Python<'_>) -> PyResult<bool> {
    // Such a thread has no frame. What `sys._getframe` does about that differs between versions.
    let thread = py.import("_thread")?.call_method0("get_ident")?;
    if py.import("sys")?.call_method0("_current_frames")?.contains(thread)? {
        return Ok(false);
    }
    let signal = py.import("signal")?;
    let handler = signal.call_method1("getsignal", (signal.getattr("SIGINT")?,))?;
    Ok(handler.is(signal.getattr("default_int_handler")?))
}

/// Runs `work` detached from the interpreter, until it ends, a signal handler raises, there is no
/// room for a step of `step_bytes`, or `check` raises. That is called at intervals.
pub fn interruptible<T: Send, E: Into<Stopped>>(
    py: Python<'_>,
    step_bytes: usize,
    check: Option<&Py<PyAny>>,
    work: impl FnOnce(Poll) -> Result<T, E> + Send,
) -> PyResult<T> {
    let mut memory = MemoryWatch::new(step_bytes);
    memory.check().map_err(memory_error)?;
    py.detach(|| {
        let (mut pulse, mut error) = (Pulse::default(), Ok(()));
        let outcome = work(&mut || {
            if error.is_ok() {
                error = pulse.beat(|py| check.map_or(Ok(()), |check| check.call0(py).map(drop)));
            }
            if error.is_ok() {
                error = memory.check().map_err(memory_error);
            }
            error.is_err()
        });
        error?;
        outcome.map_err(|stopped| match stopped.into() {
            Stopped::OutOfMemory => memory_error(OutOfMemory),
            other => unreachable!("work on one thread stops only for an error, not {other:?}"),
        })
    })
}

/// A handler in front of Python's, for as long as anyone listens. The usual crates install theirs
/// for good, and with a flag that keeps Ctrl-C from interrupting system calls.
#[cfg(unix)]
#[allow(unsafe_code)]
mod sigint {
    use std::ffi::c_int;
    use std::sync::Mutex;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    static HEARD: AtomicUsize = AtomicUsize::new(0);
    static NEXT_HANDLER: AtomicUsize = AtomicUsize::new(0);
    static LISTENERS: Mutex<usize> = Mutex::new(0);

    extern "C" fn handle(signal: c_int) {
        HEARD.fetch_add(1, SeqCst);
        // SAFETY: it was the plain handler of this signal, and was stored before ours took its place.
        let next: extern "C" fn(c_int) = unsafe { std::mem::transmute(NEXT_HANDLER.load(SeqCst)) };
        next(signal);
    }

    /// Lets `change` replace the function that handles the signal, if it is a plain one.
    fn replace(change: impl FnOnce(usize) -> Option<usize>) {
        // SAFETY: all zeros is a valid action, the pointers are valid or null, and the callers
        // return only functions that are safe in a signal handler.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            if libc::sigaction(libc::SIGINT, std::ptr::null(), &mut action) == 0
                && action.sa_flags & libc::SA_SIGINFO == 0
                && ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
                && let Some(handler) = change(action.sa_sigaction)
            {
                action.sa_sigaction = handler;
                libc::sigaction(libc::SIGINT, &action, std::ptr::null_mut());
            }
        }
    }

    fn ours() -> usize {
        handle as extern "C" fn(c_int) as usize
    }

    pub struct Listener(usize);

    impl Listener {
        pub fn new() -> Option<Self> {
            let (mut listeners, heard) = (LISTENERS.lock().ok()?, HEARD.load(SeqCst));
            *listeners += 1;
            replace(|current| {
                (current != ours()).then(|| NEXT_HANDLER.store(current, SeqCst)).map(|()| ours())
            });
            Some(Self(heard))
        }

        pub fn has_heard(&self) -> bool {
            HEARD.load(SeqCst) != self.0
        }
    }

    impl Drop for Listener {
        fn drop(&mut self) {
            if let Ok(mut listeners) = LISTENERS.lock() {
                *listeners -= 1;
                replace(|current| {
                    (*listeners == 0 && current == ours()).then(|| NEXT_HANDLER.load(SeqCst))
                });
            }
        }
    }
}

#[cfg(not(unix))]
mod sigint {
    pub enum Listener {}

    impl Listener {
        pub fn new() -> Option<Self> {
            None
        }

        pub fn has_heard(&self) -> bool {
            match *self {}
        }
    }
}
