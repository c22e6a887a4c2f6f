//! Rust aborts a process that runs out of memory. A command can ask to end with a message and a status instead.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Mutex;

use pyo3::prelude::*;

/// What goes to standard output, what goes to standard error, and the exit status.
type LastWords = (String, String, i32);

static LAST_WORDS: Mutex<Option<LastWords>> = Mutex::new(None);

/// With `None`, running out of memory aborts again.
#[pyfunction]
pub fn on_no_memory(last_words: Option<LastWords>) {
    // Standard output gets its buffer now, while there is memory for it.
    _ = std::io::stdout().flush();
    if let Ok(mut kept) = LAST_WORDS.lock() {
        *kept = last_words;
    }
}

unsafe extern "C" {
    /// Ends the process without the handlers of `exit`, which other threads could trip over.
    safe fn _exit(status: i32) -> !;
}

/// The lock is held to the end, so that only one thread speaks.
#[cold]
fn leave() {
    if let Ok(Some((output, message, status))) = LAST_WORDS.lock().as_deref() {
        _ = std::io::stderr().write_all(message.as_bytes());
        _ = std::io::stdout().write_all(output.as_bytes());
        _exit(*status);
    }
}

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        leave();
    }
    memory
}

struct Watched;

// SAFETY: each method hands its arguments to the system's allocator, and returns what that returns.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;
