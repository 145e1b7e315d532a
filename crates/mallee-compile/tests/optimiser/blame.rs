//! Errors say the same thing, and point to the user's text, however the code was moved.

use mallee_compile::{Options, optimise};
use mallee_core::{Arena, Builder, ErrorKind};
use mallee_machine::Config;

use crate::machine::{LIBRARY, Run};
use crate::notation;

/// The kind and message of the error, and the text that it points to.
fn failure(text: &str) -> (ErrorKind, String, &str) {
    let error = Run::new(text, &Options::ALL, Config::default()).label().unwrap_err();
    (error.kind, error.message.clone(), &text[error.location.clone().unwrap().bytes])
}

#[test]
fn inlined_library_code_blames_the_call() {
    assert_eq!(failure("(+ 1 (add 2 true))").2, "(add 2 true)");
    assert_eq!(failure("(+ 1 (head (tail (cons 1 nil))))").2, "(head (tail (cons 1 nil)))");
    assert_eq!(failure("(+ 1 (twice 2 3))").2, "(twice 2 3)");
}

#[test]
fn inlined_user_code_keeps_its_own_place() {
    assert_eq!(failure("(let ((f (fn (x) (/ 1 x)))) (+ (f 1) (f 0)))").2, "(/ 1 x)");
    assert_eq!(failure("(sum (map (fn (x) (/ 1 x)) (range 0 3)))").2, "(/ 1 x)");
}

#[test]
fn each_stage_of_a_fused_pipeline_keeps_its_own_place() {
    assert_eq!(
        failure("(sum (filter documented (range 0 3)))").2,
        "(filter documented (range 0 3))"
    );
    assert_eq!(failure("(sum (map documented (range 0 true)))").2, "(range 0 true)");
    assert_eq!(failure("(sum (map documented 5))").2, "(map documented 5)");
}

#[test]
fn taking_apart_what_is_no_list_blames_the_use_of_the_part() {
    let text = "(let ((f (fn (l) (if (nil? l) 0 (+ (head l) (f l)))))) (f 5))";
    assert_eq!(failure(text).2, "(head l)");
}

#[test]
fn a_guard_is_heard_before_the_error_it_guards_against() {
    let text = "(let ((f (fn (x n) (if (= n 0) (PANIC \"guard\") (if (> n 9) x (f x (+ n 1)))))))
                  (f (/ 1 0) 0))";
    assert_eq!(failure(text).1, "guard");
}

#[test]
fn arguments_fail_in_the_order_in_which_they_are_needed() {
    let text =
        "(let ((f (fn (a b) (if (< b a) a (f a (- b 1)))))) (f (PANIC \"a\") (PANIC \"b\")))";
    assert_eq!(failure(text).1, "b");
}

#[test]
fn a_name_for_itself_is_a_cycle() {
    for text in
        ["(let ((a a)) a)", "(let ((a b) (b a)) (+ a 1))", "(let ((a (WITH_META 1 a))) (a 1))"]
    {
        assert_eq!(failure(text).0, ErrorKind::Cycle, "{text}");
    }
}

#[test]
fn code_that_runs_once_keeps_the_frames_of_its_trace() {
    let text =
        "(let ((port (fn (s) (+ (get s port) 1))) (offset (* (port 0) 2)) (total (- offset 1)))
                  (+ total 1))";
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let program = optimise(&core, notation::read(&core, text, &*LIBRARY), &LIBRARY, &Options::ALL);
    let names: Vec<_> =
        program.definitions.iter().map(|definition| core.name(definition.var)).collect();
    assert_eq!(names, ["port", "offset", "total"]);
}
