//! Interrupts that wait until output has been tidied.
//!
//! While there is nothing to undo, a signal has its usual effect, and a small run installs no handler.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

static CANCELLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Set when a deferred signal arrives. Evaluation watches it.
pub fn cancel_flag() -> Arc<AtomicBool> {
    Arc::clone(&CANCELLED)
}

struct Handlers {
    /// How many [`Deferral`]s exist.
    deferrals: Mutex<usize>,
    /// Whether there are none, in a form that a handler can read.
    immediate: Arc<AtomicBool>,
    /// The signal that is waiting, or 0.
    pending: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let (immediate, pending) = (Arc::new(AtomicBool::new(true)), Arc::<AtomicUsize>::default());
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal ends the run at once, which is no reason to end it now.
        let _ = flag::register_conditional_default(signal, Arc::clone(&immediate))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&pending), signal as usize))
            .and_then(|_| flag::register(signal, cancel_flag()));
    }
    Handlers { deferrals: Mutex::new(0), immediate, pending }
});

/// While one exists, an interrupt or a request to terminate only cancels evaluation. The process
/// dies of the signal when the last one is dropped.
pub struct Deferral(());

impl Deferral {
    pub fn new() -> Self {
        let mut deferrals = HANDLERS.deferrals.lock().unwrap_or_else(PoisonError::into_inner);
        *deferrals += 1;
        HANDLERS.immediate.store(false, SeqCst);
        Self(())
    }

    /// Treats a waiting interrupt as dealt with. A request to terminate still stands.
    pub fn forgive_interrupt(&self) {
        let _ = HANDLERS.pending.compare_exchange(SIGINT as usize, 0, SeqCst, SeqCst);
        CANCELLED.store(false, SeqCst);
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        let mut deferrals = HANDLERS.deferrals.lock().unwrap_or_else(PoisonError::into_inner);
        *deferrals -= 1;
        if *deferrals == 0 {
            HANDLERS.immediate.store(true, SeqCst);
            if let signal @ 1.. = HANDLERS.pending.load(SeqCst) {
                let _ = low_level::emulate_default_handler(signal as i32);
            }
        }
    }
}

/// Makes a write past `ulimit -f` an error like a full disk, where it would end the process.
pub fn survive_file_size_limit() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    });
}
