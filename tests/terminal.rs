//! What happens only on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread;

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::{Finished, Folder, eventually};

/// A program whose three streams are a pseudo-terminal.
struct Terminal {
    child: Child,
    keyboard: File,
    screen: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    fn running(mut command: Command) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY;
        let ours = pty::openpt(flags).unwrap();
        rustix::io::fcntl_setfd(&ours, rustix::io::FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&ours).and_then(|()| pty::unlockpt(&ours)).unwrap();
        let name = pty::ptsname(&ours, Vec::new()).unwrap().into_string().unwrap();
        let theirs = || File::options().read(true).write(true).open(&name).unwrap();
        command.env("TERM", "xterm").env_remove("CLICOLOR");
        let child = command.stdin(theirs()).stdout(theirs()).stderr(theirs()).spawn().unwrap();

        let (keyboard, screen) = (File::from(ours), Arc::<Mutex<Vec<u8>>>::default());
        let (mut display, shown) = (keyboard.try_clone().unwrap(), Arc::clone(&screen));
        thread::spawn(move || {
            let mut piece = [0; 1024];
            while let Ok(length @ 1..) = display.read(&mut piece) {
                shown.lock().unwrap().extend(&piece[..length]);
            }
        });
        Self { child, keyboard, screen }
    }

    /// Waits for `text`, and gives all that was shown up to its end.
    #[track_caller]
    fn expect(&self, text: &str) -> String {
        let shown = || String::from_utf8_lossy(&self.screen.lock().unwrap()).into_owned();
        assert!(eventually(|| shown().contains(text)), "{text:?} is missing from {:?}", shown());
        let end = shown().find(text).unwrap() + text.len();
        String::from_utf8_lossy(self.screen.lock().unwrap().drain(..end).as_slice()).into_owned()
    }

    fn enter(&mut self, keys: &str) {
        self.expect("> ");
        self.keyboard.write_all(format!("{keys}\r").as_bytes()).unwrap();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn errors_are_coloured_unless_the_user_objects() {
    let folder = Folder::with(&[]);
    let command = || folder.command(&["-e", "absent"]);
    Terminal::running(command()).expect("\x1b[1;31merror\x1b[0m");
    let mut plain = command();
    plain.env("NO_COLOR", "1");
    assert!(!Terminal::running(plain).expect("^^^^^^").contains('\x1b'));
}

#[test]
fn with_nothing_to_evaluate_it_does_not_wait_for_input() {
    Terminal::running(Folder::with(&[]).command(&[])).expect("nothing to evaluate");
}

#[test]
fn a_long_run_shows_progress_only_on_a_terminal() {
    let folder = Folder::with(&[]);
    let endless = || folder.command(&["-e", "range(0, 10 ^ 18) count"]);
    let mut redirected = endless().spawn().unwrap();
    let terminal = Terminal::running(endless());
    terminal.expect("evaluating: ");
    terminal.expect(" steps");
    terminal.expect("\r\x1b[Kevaluating: ");
    redirected.kill().unwrap();
    assert_eq!(Finished::awaiting(redirected, "").stderr, "");
}

#[test]
fn the_repl_completes_names_remembers_entries_and_survives_an_interrupt() {
    let folder = Folder::with(&[]);
    let repl = || {
        let mut command = folder.command(&["repl"]);
        command.env("XDG_STATE_HOME", folder.path("state"));
        Terminal::running(command)
    };
    let mut terminal = repl();
    terminal.enter("wattle-count: 6000");
    terminal.expect("6000");
    terminal.expect("\n");
    terminal.enter("wattle-c\t * 7");
    terminal.expect("42000");

    terminal.enter("range(dbg({}, 70 + 7), 10 ^ 18) count");
    terminal.expect("77");
    kill_process(Pid::from_child(&terminal.child), Signal::INT).unwrap();
    terminal.expect("cancelled");
    terminal.enter("111 * 111");
    terminal.expect("12321");
    terminal.enter(":quit");
    assert!(terminal.child.wait().unwrap().success());

    let mut terminal = repl();
    let up = "\x1b[A";
    terminal.enter(&up.repeat(2));
    terminal.expect("12321");
}
