//! Running the binary in a folder of its own.

pub mod json;

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_mallee");

/// How long to wait before calling a run hung. No test measures speed.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The top of the repository.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The entries of a folder, sorted.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A temporary working directory.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in the folder, hidden ones too.
    pub fn names(&self) -> Vec<String> {
        let name = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().into_owned();
        entries(self.0.path()).iter().map(name).collect()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command_in(self.0.path(), BINARY);
        command.args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        self.pipe("", arguments)
    }

    pub fn pipe(&self, stdin: &str, arguments: &[&str]) -> Finished {
        Finished::of(&mut self.command(arguments), stdin)
    }

    pub fn shell(&self, script: &str) -> Finished {
        shell_in(self.0.path(), script)
    }
}

/// Runs a shell script in which `mallee` is the binary under test.
pub fn shell_in(folder: &Path, script: &str) -> Finished {
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let ours = Path::new(BINARY).parent().unwrap().to_owned();
    let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&inherited)));
    Finished::of(command_in(folder, "sh").env("PATH", path.unwrap()).args(["-c", script]), "")
}

pub fn command_in(folder: &Path, program: &str) -> Command {
    heed_interrupts();
    let mut command = Command::new(program);
    command.current_dir(folder).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A shell's background job ignores Ctrl-C, and so would its children. A handler is not inherited.
fn heed_interrupts() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let always = std::sync::Arc::new(true.into());
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always)
            .unwrap();
    });
}

/// What a run left behind.
#[derive(Debug)]
pub struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    pub fn of(command: &mut Command, stdin: &str) -> Self {
        Self::awaiting(command.spawn().unwrap(), stdin)
    }

    pub fn awaiting(mut child: Child, stdin: &str) -> Self {
        let (input, output, errors) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        thread::scope(|scope| {
            // A program need not read its input.
            scope.spawn(|| input.map(|mut pipe| pipe.write_all(stdin.as_bytes())));
            let (stdout, stderr) = (scope.spawn(|| drain(output)), scope.spawn(|| drain(errors)));
            if !eventually(|| child.try_wait().unwrap().is_some()) {
                child.kill().unwrap();
            }
            let status = child.wait().unwrap();
            Self { status, stdout: stdout.join().unwrap(), stderr: stderr.join().unwrap() }
        })
    }

    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert!(self.status.success(), "{}: {}", self.status, self.stderr);
        self.stdout
    }

    /// Checks that the run failed, printed no output and gave these reasons.
    #[track_caller]
    pub fn refusal(self, reasons: &[&str]) -> String {
        assert!(matches!(self.status.code(), Some(1 | 2)), "{}: {}", self.status, self.stderr);
        assert!(self.stdout.is_empty(), "{} bytes were printed", self.stdout.len());
        assert_has(&self.stderr, reasons);
        self.stderr
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}

fn drain(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    if let Some(mut pipe) = pipe {
        pipe.read_to_end(&mut bytes).unwrap();
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Waits for `condition`, and says whether it came before patience ran out.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        thread::sleep(
            (start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(20)),
        );
    }
    true
}

/// Checks every item, on all cores, and fails with the faults of all of them.
#[track_caller]
pub fn check_all<T: Sync>(items: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    assert!(!items.is_empty(), "there is nothing to check");
    let (queue, faults) = (Mutex::new(items.iter()), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().next();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                for fault in std::iter::from_fn(next).filter_map(|item| check(item).err()) {
                    faults.lock().unwrap().push(fault);
                }
            });
        }
    });
    let mut faults = faults.into_inner().unwrap();
    faults.sort();
    assert!(
        faults.is_empty(),
        "{} of {} failed:\n{}",
        faults.len(),
        items.len(),
        faults.join("\n")
    );
    println!("{} passed", items.len());
}
