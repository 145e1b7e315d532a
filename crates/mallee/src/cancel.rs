//! Stopping an evaluation from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A switch that any thread can throw to stop the engines that watch it.
///
/// ```
/// let engine = mallee::Engine::new();
/// let token = engine.cancel_token();
/// let endless = engine.eval("range(0, 10 ^ 18) count")?;
/// let canceller = std::thread::spawn(move || token.cancel());
/// assert_eq!(endless.force().unwrap_err().kind(), mallee::ErrorKind::Cancelled);
///
/// canceller.join().unwrap();
/// engine.cancel_token().reset();
/// assert_eq!(engine.eval("1 + 1")?.deserialize::<i32>()?, 2);
/// # Ok::<(), mallee::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(pub(crate) Arc<AtomicBool>);

impl CancelToken {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes evaluation fail with [`Cancelled`](crate::ErrorKind::Cancelled), now and until
    /// [`CancelToken::reset`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Lets evaluation go on. A value that was interrupted resumes where it stopped.
    pub fn reset(&self) {
        self.0.store(false, Ordering::SeqCst);
    }

    /// Whether it has been cancelled and not reset.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

/// Watches a flag that something else sets, such as a signal handler.
impl From<Arc<AtomicBool>> for CancelToken {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}
