//! What an engine can reach.

use std::cell::RefCell;
use std::fs;
use std::rc::Rc;

use mallee::{Capability, Engine, ErrorKind, Folder, MemoryFiles};

use crate::{failure, get};

fn importing(path: &str) -> String {
    format!(r#"{{ {{ import: "m={path}" }} v: m.v }}.v"#)
}

#[test]
fn a_new_engine_reaches_nothing() {
    let engine = Engine::new();
    let git = r#"{ { import: { git: "file:///absent" commit: "0123456" import: "a.eu" } } }"#;
    for source in [
        "io.env",
        "io.epoch-time",
        r#"io.shell("true")"#,
        git,
        &importing("Cargo.toml"),
        &importing("-"),
    ] {
        assert_eq!(failure(&engine, source).kind(), ErrorKind::Denied, "{source}");
    }
    assert_eq!(engine.eval_file("Cargo.toml").unwrap_err().kind(), ErrorKind::Denied);
    assert_eq!(get::<(u64, Vec<String>)>(&engine, "[io.RANDOM_SEED, io.args]"), (0, vec![]));
}

#[test]
fn the_shipped_libraries_need_no_files() {
    assert_eq!(
        get::<u8>(&Engine::new(), r#"{ { import: "lens.eu" } v: { a: 1 } view(at(:a)) }.v"#),
        1
    );
}

#[test]
fn each_grant_opens_one_thing() {
    let engine = Engine::builder().grant(Capability::Environment).arguments(["a"]).seed(7).build();
    let seen: (bool, Vec<String>, u8) =
        get(&engine, "[io.env has(:PATH), io.args, io.RANDOM_SEED]");
    assert_eq!(seen, (true, vec!["a".into()], 7));
    assert_eq!(failure(&engine, "io.epoch-time").kind(), ErrorKind::Denied);
}

#[test]
fn imports_are_sought_beside_the_importer_and_then_in_the_library() {
    let files = MemoryFiles::new()
        .with("app/main.eu", r#"{ import: ["near.eu", "far.eu"] } v: [near, far]"#)
        .with("app/near.eu", "near: 1")
        .with("lib/near.eu", "near: 0")
        .with("lib/far.eu", "far: 2")
        .with("a.eu", r#"{ import: "app/../a.eu" }"#);
    let engine = Engine::builder().resolver(files).library_folder("lib").build();
    assert_eq!(get::<[u8; 2]>(&engine, &importing("app/main.eu")), [1, 2]);
    assert!(engine.eval_file("a.eu").unwrap_err().message().contains("cycle"));
    assert_eq!(failure(&engine, &importing("absent.eu")).kind(), ErrorKind::Import);
}

#[test]
#[cfg(unix)]
fn nothing_leads_out_of_a_folder() {
    use std::os::unix::fs::symlink;

    let top = tempfile::tempdir().unwrap();
    let at = |name: &str| top.path().canonicalize().unwrap().join(name);
    fs::create_dir_all(at("jail/sub")).unwrap();
    fs::write(at("secret.eu"), "v: 0").unwrap();
    fs::write(at("jail/open.eu"), "v: 1").unwrap();
    for (link, target) in
        [("jail/out.eu", "../secret.eu"), ("jail/up", ".."), ("jail/sub/in.eu", "../open.eu")]
    {
        symlink(target, at(link)).unwrap();
    }
    let engine = Engine::builder().resolver(Folder::new(at("jail")).unwrap()).build();
    for inside in ["open.eu", "sub/../open.eu", "sub/in.eu", at("jail/open.eu").to_str().unwrap()] {
        assert_eq!(get::<u8>(&engine, &importing(inside)), 1, "{inside}");
    }
    let absolute = at("secret.eu");
    for outside in [
        "../secret.eu",
        "../absent.eu",
        "out.eu",
        "up/secret.eu",
        "up/absent.eu",
        absolute.to_str().unwrap(),
    ] {
        assert_eq!(failure(&engine, &importing(outside)).kind(), ErrorKind::Denied, "{outside}");
    }
}

#[test]
fn from_file_imports_only_from_its_own_folder() {
    let top = tempfile::tempdir().unwrap();
    let at = |name: &str| top.path().join(name);
    fs::create_dir(at("app")).unwrap();
    for (name, text) in [
        ("base.yaml", "port: 1"),
        ("app/base.yaml", "port: 80"),
        ("app/good.eu", r#"{ import: "base.yaml" } next: port + 1"#),
        ("app/bad.eu", r#"{ import: "../base.yaml" } next: port + 1"#),
    ] {
        fs::write(at(name), text).unwrap();
    }
    let read = |name| mallee::from_file::<serde_json::Value>(at(name));
    assert_eq!(read("app/good.eu").unwrap()["next"], 81);
    assert_eq!(read("app/bad.eu").unwrap_err().kind(), ErrorKind::Denied);
    assert_eq!(read("app/absent.eu").unwrap_err().kind(), ErrorKind::Import);
}

#[test]
fn warnings_and_log_lines_go_to_the_host() {
    let heard = Rc::new(RefCell::new(Vec::new()));
    let (warnings, log) = (Rc::clone(&heard), Rc::clone(&heard));
    let engine = Engine::builder()
        .resolver(MemoryFiles::new().with("d.yaml", "v: 1\nv: 2"))
        .on_warning(move |it| {
            warnings.borrow_mut().push(it.details().location().unwrap().to_string())
        })
        .on_log(move |line| log.borrow_mut().push(line.to_owned()))
        .build();
    assert_eq!(get::<u8>(&engine, &format!("dbg({{}}, {})", importing("d.yaml"))), 2);
    assert!(matches!(&heard.borrow()[..], [at, line] if at == "d.yaml:2:1" && line.ends_with('2')));
}
