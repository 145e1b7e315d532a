//! An allocator for programs whose time goes into page faults.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::heap::HUGE_PAGE;

/// The system's allocator, asking for huge pages for big allocations where Linux offers them.
///
/// Reading a large file or compiling a large program fills a few big buffers once, and a fault for
/// every 4 KiB of them takes about as long as the work does.
#[derive(Clone, Copy, Debug, Default)]
pub struct HugePages;

/// Gives `start` back.
fn advise(start: *mut u8, bytes: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if bytes >= HUGE_PAGE && !start.is_null() {
        // Whole pages, so that the mapping is not split and can still be moved as one.
        let lead = start.addr() % 4096;
        // SAFETY: this advice changes the contents of no memory.
        unsafe {
            libc::madvise(start.wrapping_sub(lead).cast(), lead + bytes, libc::MADV_HUGEPAGE)
        };
    }
    let _ = (bytes, HUGE_PAGE);
    start
}

// SAFETY: every request goes to the system's allocator as it is.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        advise(unsafe { System.realloc(start, layout, bytes) }, bytes)
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(start, layout) }
    }
}
