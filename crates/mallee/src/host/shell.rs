//! Running a command for `io.shell` and `io.exec`.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use mallee_core::{Diagnostic, ErrorKind};
use mallee_machine::{Context, Outcome, Value, View};

use super::{Capability, Host, text};

/// The exit code that shells give for a program that cannot be started.
const NOT_STARTED: i32 = 127;
const LONGEST_NAP: Duration = Duration::from_millis(20);

struct Finished {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    code: i32,
}

pub(super) fn execute<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let host = Host::of(cx)?;
    host.require(Capability::Shell)?;
    let words: Vec<_> = cx.arg(0).items().map(|word| text(cx, word)).collect::<Result<_, _>>()?;
    let [program, arguments @ ..] = &words[..] else {
        return Err(cx.mismatch("a program and its arguments", cx.arg(0)).into());
    };
    let input = match cx.arg(1) {
        Value::NULL => String::new(),
        given => text(cx, given)?.to_string(),
    };
    let timeout = match cx.arg(2).view() {
        View::Int(seconds) => seconds.try_into().ok().map(Duration::from_secs),
        View::Float(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        _ => None,
    };
    let timeout = timeout.ok_or_else(|| cx.mismatch("a time-out in seconds", cx.arg(2)))?;

    let mut command = Command::new(&**program);
    command.args(arguments.iter().map(|word| &**word));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let Finished { stdout, stderr, code } = match command.spawn() {
        Ok(mut child) => supervise(&mut child, input, timeout, host).inspect_err(|_| {
            let _ = child.kill().and_then(|()| child.wait());
        })?,
        Err(error) => {
            Finished { stdout: Vec::new(), stderr: error.to_string().into(), code: NOT_STARTED }
        }
    };
    cx.reserve(stdout.len() + stderr.len())?;
    Ok(cx.block_of([
        (cx.symbol("stdout"), cx.text(&String::from_utf8_lossy(&stdout))),
        (cx.symbol("stderr"), cx.text(&String::from_utf8_lossy(&stderr))),
        (cx.symbol("exit-code"), cx.int(code.into())),
    ]))
}

/// The threads are not joined after a failure: the command's own children may hold its pipes open.
fn supervise(
    child: &mut Child,
    input: String,
    timeout: Duration,
    host: &Host,
) -> Result<Finished, Diagnostic> {
    if let Some(mut pipe) = child.stdin.take().filter(|_| !input.is_empty()) {
        // A command need not read its input.
        thread::Builder::new().spawn(move || pipe.write_all(input.as_bytes())).map_err(failed)?;
    }
    let most = host.limits.heap as u64 / 2;
    let (stdout, stderr) = (gather(child.stdout.take(), most)?, gather(child.stderr.take(), most)?);
    let start = Instant::now();
    let status = loop {
        if stdout.is_finished()
            && stderr.is_finished()
            && let Some(status) = child.try_wait().map_err(failed)?
        {
            break status;
        }
        if host.cancel.is_cancelled() {
            return Err(Diagnostic::new(ErrorKind::Cancelled, "evaluation was cancelled"));
        }
        if start.elapsed() > timeout {
            let message = format!("the command timed out after {} seconds", timeout.as_secs_f64());
            return Err(Diagnostic::new(ErrorKind::Io, message));
        }
        thread::sleep((start.elapsed() / 8).min(LONGEST_NAP));
    };
    let finish = |reader: JoinHandle<io::Result<Vec<u8>>>| match reader.join() {
        Ok(Ok(bytes)) if (bytes.len() as u64) < most => Ok(bytes),
        Ok(Err(error)) => Err(failed(error)),
        _ => {
            Err(Diagnostic::new(ErrorKind::HeapLimit, "the command's output passes the heap limit"))
        }
    };
    Ok(Finished {
        stdout: finish(stdout)?,
        stderr: finish(stderr)?,
        code: status.code().unwrap_or(-1),
    })
}

fn gather(
    pipe: Option<impl Read + Send + 'static>,
    most: u64,
) -> Result<JoinHandle<io::Result<Vec<u8>>>, Diagnostic> {
    let read = move || {
        let mut bytes = Vec::new();
        pipe.map(|pipe| pipe.take(most).read_to_end(&mut bytes)).transpose()?;
        Ok(bytes)
    };
    thread::Builder::new().spawn(read).map_err(failed)
}

fn failed(error: io::Error) -> Diagnostic {
    Diagnostic::new(ErrorKind::Io, format!("cannot run the command: {error}"))
}
