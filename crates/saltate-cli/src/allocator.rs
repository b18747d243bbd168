//! Sizes are checked before a run, but not every one can be foreseen. If memory runs out even so, the command ends with
//! a message and status 1, where Rust would abort. Results are unnamed or temporary until they are whole.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

struct OrExit;

#[global_allocator]
static ALLOCATOR: OrExit = OrExit;

fn or_exit(memory: *mut u8) -> *mut u8 {
    const MESSAGE: &str = "error: there is not enough memory\n  \
        = help: use fewer nodes, connections or trials, or raise the limit on memory\n";
    if memory.is_null() {
        let _ = std::io::stderr().write_all(MESSAGE.as_bytes());
        // SAFETY: it only ends the process. Unlike `exit`, it runs no handler that might allocate.
        unsafe { libc::_exit(1) }
    }
    memory
}

// SAFETY: every call goes to the system's allocator with its arguments unchanged, and none unwinds.
unsafe impl GlobalAlloc for OrExit {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        or_exit(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(memory, layout) }
    }
}
