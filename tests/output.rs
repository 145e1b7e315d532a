//! Output is all or nothing, whatever happens to the run.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;

use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::support::{Finished, Folder, assert_has, eventually};

const OLD: &str = "old: document\n";
const SMALL: &str = "---\na: 1\n";
const LINE: &str =
    "a line of text that is long enough for a few thousand of them to fill the spool";
const LINES: usize = 20_000;

/// `large` renders as over a megabyte of text, `late-failure` fails after it, and `endless` goes on.
fn folder() -> Folder {
    let lines = format!("repeat(\"{LINE}\")");
    let large = format!("{lines} take({LINES})");
    Folder::with(&[
        ("endless.eu", &format!("` :main\nm: {lines}")),
        ("large.eu", &format!("` :main\nm: {large}")),
        ("late-failure.eu", &format!("` :main\nm: [{large}, panic(\"too late\")]")),
        ("out", OLD),
        ("small.eu", "a: 1"),
    ])
}

fn large() -> String {
    format!("{LINE}\n").repeat(LINES)
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert!(folder.read("out") == OLD);
    assert_eq!(folder.names(), self::folder().names());
}

#[test]
fn a_large_document_arrives_whole_by_every_route() {
    let folder = folder();
    assert!(folder.run(&["-x", "text", "large.eu"]).success() == large());
    for route in ["-o out", "> out", "> out 2>&1", "| cat > out", "-o /dev/stdout > out"] {
        folder.write("out", OLD);
        folder.shell(&format!("mallee -x text large.eu {route}")).success();
        assert!(folder.read("out") == large(), "{route}");
    }
    folder.write("out", OLD);
    folder.shell("mallee -x text large.eu >> out").success();
    assert!(folder.read("out") == OLD.to_owned() + &large());
}

#[test]
fn a_large_document_needs_no_temporary_folder() {
    assert!(folder().shell("TMPDIR=absent mallee -x text large.eu").success() == large());
}

#[test]
fn a_late_failure_prints_nothing() {
    let folder = folder();
    folder.run(&["late-failure.eu"]).refusal(&["too late"]);
    folder.run(&["late-failure.eu", "-o", "out"]).refusal(&["too late"]);
    folder.run(&["late-failure.eu", "-o", "new"]).refusal(&["too late"]);
    folder.shell("mallee late-failure.eu >> out").refusal(&["too late"]);
    assert_untouched(&folder);
}

#[test]
fn a_late_failure_leaves_a_redirected_file_ready_for_the_next_writer() {
    let folder = folder();
    folder.shell("{ echo before; mallee late-failure.eu; echo after; } > out").success();
    assert_eq!(folder.read("out"), "before\nafter\n");
}

#[test]
fn a_file_shared_with_standard_error_gets_only_the_error() {
    let folder = folder();
    folder.shell("mallee -x text late-failure.eu > out 2>&1").refusal(&[]);
    assert!(folder.read("out").starts_with("error"));
}

/// A limit on file size makes writes fail just as a full disk does.
#[test]
fn a_full_disk_leaves_the_old_file() {
    let folder = folder();
    let medium = "-e 'range(0, 5000)'";
    for (blocks, input) in [(1, medium), (1000, "large.eu")] {
        folder.shell(&format!("ulimit -f {blocks}; mallee {input} -o out")).refusal(&["write out"]);
        assert_untouched(&folder);
    }
    folder.shell("ulimit -f 1000; mallee large.eu > new").refusal(&["standard output"]);
    assert_eq!(folder.read("new"), "");

    fs::hard_link(folder.path("out"), folder.path("twin")).unwrap();
    folder.shell(&format!("ulimit -f 1; mallee {medium} -o out")).refusal(&["write out"]);
    assert_eq!(folder.read("twin"), OLD);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_an_error() {
    folder().run(&["small.eu", "-o", "/dev/full"]).refusal(&["/dev/full", "space"]);
    folder().shell("mallee small.eu > /dev/full").refusal(&["standard output", "space"]);
}

#[test]
fn write_protection_is_respected() {
    if geteuid().is_root() {
        eprintln!("skipped: nothing is protected from root");
        return;
    }
    let folder = folder();
    for (name, locked, open) in [(".", 0o555, 0o755), ("out", 0o444, 0o644)] {
        fs::set_permissions(folder.path(name), Permissions::from_mode(locked)).unwrap();
        folder.run(&["small.eu", "-o", "out"]).refusal(&["write out", "permission"]);
        fs::set_permissions(folder.path(name), Permissions::from_mode(open)).unwrap();
        assert_untouched(&folder);
    }
}

#[test]
fn a_signal_in_mid_render_leaves_the_old_file() {
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        let folder = folder();
        let arguments = ["-x", "text", "lines=text-stream@-", "-e", "lines", "-o", "out"];
        let mut child = folder.command(&arguments).spawn().unwrap();
        // A pipe holds little, so by the time this returns most of it has been rendered.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(large().as_bytes()).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(Finished::awaiting(child, "").status.signal(), Some(signal.as_raw()));
        assert_untouched(&folder);
    }
}

#[test]
fn an_interrupt_takes_back_what_went_to_a_redirected_file() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = folder();
        let file = File::create(folder.path("new")).unwrap();
        let child = folder.command(&["endless.eu"]).stdout(file).spawn().unwrap();
        assert!(eventually(|| folder.path("new").metadata().unwrap().len() > 0));
        kill_process(Pid::from_child(&child), signal).unwrap();
        let run = Finished::awaiting(child, "");
        assert_eq!((run.status.signal(), run.stderr.as_str()), (Some(signal.as_raw()), ""));
        assert_eq!(folder.read("new").len(), 0);
    }
}

#[test]
fn permissions_survive_and_new_files_follow_the_umask() {
    let folder = folder();
    let mode = |name| folder.path(name).metadata().unwrap().mode() & 0o777;
    fs::set_permissions(folder.path("out"), Permissions::from_mode(0o751)).unwrap();
    folder.shell("umask 027; mallee small.eu -o out && mallee small.eu -o new").success();
    assert_eq!((mode("out"), mode("new")), (0o751, 0o640));
    assert_eq!(folder.read("out"), SMALL);
}

#[test]
fn symbolic_links_are_followed() {
    let folder = folder();
    fs::create_dir(folder.path("links")).unwrap();
    for (link, target) in [("links/live", "out"), ("links/dangling", "new")] {
        symlink(format!("../{target}"), folder.path(link)).unwrap();
        folder.run(&["small.eu", "-o", link]).success();
        assert!(folder.path(link).is_symlink());
        assert_eq!(folder.read(target), SMALL);
    }
    symlink("loop", folder.path("loop")).unwrap();
    folder.run(&["small.eu", "-o", "loop"]).refusal(&["loop", "links"]);
}

#[test]
fn hard_links_stay_linked() {
    let folder = folder();
    fs::hard_link(folder.path("out"), folder.path("twin")).unwrap();
    folder.run(&["-x", "text", "large.eu", "-o", "out"]).success();
    assert!(folder.read("twin") == large());
    folder.run(&["small.eu", "-o", "out"]).success();
    assert_eq!(folder.read("twin"), SMALL);
}

#[test]
fn devices_descriptors_and_named_pipes_work() {
    let folder = folder();
    assert_eq!(folder.run(&["small.eu", "-o", "/dev/stdout"]).success(), SMALL);
    assert_eq!(folder.run(&["small.eu", "-o", "/dev/stderr"]).stderr, SMALL);
    assert_eq!(folder.run(&["small.eu", "-o", "/dev/null"]).success(), "");
    assert_eq!(folder.shell("mkfifo p; cat p & mallee small.eu -o p; wait").success(), SMALL);
    folder.shell("mallee small.eu -o /dev/fd/3 3>> out").success();
    assert_eq!(folder.read("out"), format!("{OLD}{SMALL}"));
}

#[test]
fn a_hopeless_path_is_reported_before_anything_runs() {
    let folder = folder();
    for path in ["absent/out", ".", "new/", "out/below"] {
        let message = folder.run(&["late-failure.eu", "-o", path]).refusal(&[]);
        assert_has(&message, &[&format!("cannot write {path}")]);
    }
    assert_untouched(&folder);
}

#[test]
fn a_closed_pipe_is_silent() {
    let folder = folder();
    folder.write("count.bb", "i = 0; while(true, print(i); i = add(i, 1););");
    for command in ["large.eu", "count.bb"] {
        let run = folder.shell(&format!("mallee {command} | head -n 1"));
        assert_eq!((run.stdout.lines().count(), run.stderr.as_str()), (1, ""), "{command}");
    }
}
