//! A global allocator for programs whose main work is evaluation.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::heap::HUGE_PAGE;

/// The system's allocator, with two changes on Linux. The command line uses it as its
/// `#[global_allocator]`.
///
/// Big allocations ask for huge pages: reading a large file or compiling a large program fills a
/// few big buffers once, and a fault for every 4 KiB takes about as long as the work does.
///
/// Once an allocation has failed, the abort that Rust would answer it with becomes a message and
/// exit status 1. This replaces the process's handler of `SIGABRT`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

/// Gives back `start`, which the system answered a request for `bytes` with.
#[inline(always)]
fn watched(start: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= HUGE_PAGE || start.is_null() {
        #[cfg(target_os = "linux")]
        linux::react(start, bytes);
    }
    start
}

#[cfg(target_os = "linux")]
mod linux {
    #[cold]
    pub fn react(start: *mut u8, bytes: usize) {
        // Whole pages, so that the mapping is not split and can still be moved as one.
        let lead = start.addr() % 4096;
        // SAFETY: the handler is async-signal-safe, and the advice changes no memory's contents.
        unsafe {
            if start.is_null() {
                libc::signal(libc::SIGABRT, exit_with_error as *const () as libc::sighandler_t);
            } else {
                libc::madvise(start.wrapping_sub(lead).cast(), lead + bytes, libc::MADV_HUGEPAGE);
            }
        }
    }

    extern "C" fn exit_with_error(_signal: libc::c_int) {
        const MESSAGE: &str = "error: out of memory: the system has no more to give\n";
        // SAFETY: both calls are async-signal-safe, and the pointer and length are of one string.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
}

// SAFETY: every request goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        watched(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        watched(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        watched(unsafe { System.realloc(start, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(start, layout) }
    }
}
