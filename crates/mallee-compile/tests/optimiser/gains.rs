//! Each optimisation does its job: counted in what the machine allocates and runs, never in time.

use mallee_compile::{Options, optimise, print_core};
use mallee_core::{Arena, Builder};
use mallee_machine::{Config, Limits, Observe, Statistics};

use crate::machine::{LIBRARY, Run};
use crate::notation;

/// A number that the optimiser cannot know, in place of `N`.
fn with_count(text: &str, count: usize) -> String {
    text.replace('N', &format!("(NUMPARSE \"{count}\")"))
}

fn measure(text: &str, count: usize, options: &Options) -> (String, Statistics) {
    let observe = Observe { counts: true, ..Observe::default() };
    let mut run =
        Run::new(&with_count(text, count), options, Config { observe, ..Config::default() });
    (run.label().unwrap(), run.machine.statistics())
}

/// Checks the value for a count of 1,000, and that allocation does not grow with the count unless
/// the optimisation `needed` is off.
#[track_caller]
fn allocates_nothing(text: &str, expected: &str, needed: &str) {
    let growth = |options: &Options| {
        let ((value, more), (_, fewer)) =
            (measure(text, 1000, options), measure(text, 500, options));
        assert_eq!(value, expected);
        more.allocated_bytes - fewer.allocated_bytes
    };
    assert_eq!(growth(&Options::ALL), 0, "{}", printed(&with_count(text, 1000)));
    let mut without = Options::ALL;
    assert!(without.set(needed, false));
    assert!(growth(&without) > 0, "{needed} makes no difference");
}

/// The optimised Core of `text`, which stands in a function since only those are optimised.
fn folded(text: &str) -> String {
    let printed = printed(&format!("(fn (x) {text})"));
    printed.trim_start_matches("entry = \\(x) -> ").trim_end().into()
}

fn printed(text: &str) -> String {
    let arena = Arena::new();
    let core = Builder::new(&arena);
    let program = optimise(&core, notation::read(&core, text, &*LIBRARY), &LIBRARY, &Options::ALL);
    print_core(&core, &program, &LIBRARY)
}

#[test]
fn constants_fold_through_calls_and_namespaces() {
    assert_eq!(folded("(when (< 1 seven) ((get maths quadruple) (documented 2)) 0)"), "12");
    assert_eq!(folded("(text \"v\" (get defaults a) \".\" (/ -7 2))"), "\"v1.-4\"");
    assert_eq!(folded("((block (b 3) (c 4)) (block (a 1) (b 2)))"), "{a: 1, b: 3, c: 4}");
}

#[test]
fn what_would_fail_is_not_folded() {
    assert_eq!(folded("(/ 1 0)"), "1 / 0");
    assert_eq!(folded("(get (block (a 1)) b)"), "{a: 1}.b");
}

#[test]
fn one_test_takes_a_list_apart() {
    let expected = "\
entry =
  \\(l) ->
    case l
    | [] -> 0
    | cons(head, tail) -> head + HEAD(tail)
";
    assert_eq!(printed("(fn (l) (when (nil? l) 0 (add (head l) (head (tail l)))))"), expected);
}

#[test]
fn a_pipeline_is_one_loop() {
    let pipeline =
        "(sum (filter (fn (x) (!= (% x 3) 0)) (map (compose (plus 1) documented) (range 0 N))))";
    allocates_nothing(pipeline, "334667", "fusion");
    allocates_nothing(pipeline, "334667", "specialisation");
    allocates_nothing("(sum (take N (iterate (plus 2) 1)))", "1000000", "fusion");
    allocates_nothing("(sum (zip-with add (range 0 N) (range 5 N)))", "994005", "fusion");
}

#[test]
fn the_users_own_loops_fuse() {
    let text = "(let ((down (fn (n) (if (= n 0) nil (cons n (down (- n 1))))))
                      (total (fn (l) (case l 0 (h t) (+ h (total t))))))
                  (total (down N)))";
    allocates_nothing(text, "500500", "fusion");
}

#[test]
fn a_lazy_fold_with_a_strict_step_builds_no_chain() {
    let text = "(let ((slow (fn (n) (if (< n 2) n (slow (- n 2))))))
                  (foldl (fn (total x) (+ total (slow (% x 4)))) 0 (range 0 N)))";
    allocates_nothing(text, "500", "strictness");
}

#[test]
fn a_local_loop_needs_no_closure() {
    let text = "(foldl (fn (total x)
                   (let ((up (fn (i) (if (> i x) i (up (+ i 300)))))) (+ total (up 0))))
                 0 (range 0 N))";
    allocates_nothing(text, "660000", "lambda-lifting");
}

#[test]
fn a_constructor_that_is_matched_at_once_is_not_built() {
    let text = "(let ((half (fn (n) (if (= (% n 2) 0) (make Some (/ n 2)) (make Empty)))))
                  (sum (map (fn (x) (match (half x) ((Some h) (* h h)) 0)) (range 0 N))))";
    allocates_nothing(text, "41541750", "known-values");
}

#[test]
fn a_binding_moves_to_the_branch_that_needs_it() {
    let text = "(let ((slow (fn (n) (if (< n 2) n (slow (- n 2))))))
                  (sum (map (fn (x) (let ((y (slow (% x 8)))) (if (< x 100) 0 (+ y y)))) (range 0 N))))";
    allocates_nothing(text, "900", "strictness");
}

#[test]
fn a_call_after_and_is_a_tail_call() {
    let text = "(let ((up (fn (i) (or (> i 100000) (and (>= i 0) (up (+ i 1))))))) (up 0))";
    let limits = Limits { stack: 1 << 12, ..Limits::default() };
    assert_eq!(
        Run::new(text, &Options::ALL, Config { limits, ..Config::default() }).label().unwrap(),
        "true"
    );
}

#[test]
fn a_closed_list_inside_a_function_is_not_kept_between_calls() {
    let text =
        "(let ((total (fn (from) (let ((l (range 0 200000))) (if (nil? l) 0 (fold add from l))))))
                  (block (first (total 0)) (again total)))";
    let limits = Limits { heap: 1 << 20, ..Limits::default() };
    let mut run = Run::new(text, &Options::ALL, Config { limits, ..Config::default() });
    assert_eq!(run.picture(), r#"["first", "again"](19999900000 function)"#);
}

#[test]
fn a_loop_over_a_short_written_list_is_unrolled() {
    assert_eq!(folded("(append (cons 1 nil) x)"), "[1] ++ x");
    assert_eq!(folded("(map documented (cons 1 2 nil))"), "[2] ++ [3]");
}

#[test]
fn a_field_that_is_tested_twice_is_selected_once() {
    let core = folded("(if (< (get x key) 0) -1 (if (> (get x key) 0) (get x key) (get x other)))");
    assert_eq!((core.matches("x.key").count(), core.matches("let").count()), (1, 0), "{core}");
}

#[test]
fn unrolling_spares_calls() {
    let text = "(let ((f (fn (k) (if (< k 2) 1 (+ (f (- k 1)) (f (- k 2))))))) (f N))";
    let (value, unrolled) = measure(text, 15, &Options::ALL);
    let (same, plain) = measure(text, 15, &Options { unrolling: false, ..Options::ALL });
    assert_eq!((value.as_str(), same.as_str()), ("987", "987"));
    assert!(3 * unrolled.steps < 2 * plain.steps, "{} of {}", unrolled.steps, plain.steps);
}

#[test]
fn a_program_without_functions_or_loops_is_left_as_it_is() {
    assert_eq!(printed("(add 1 1)"), "entry = @add(1, 1)\n");
}

#[test]
fn data_that_refers_to_earlier_data_needs_no_code() {
    let text = r#"(let ((first (block (name "web") (port 80)))
                        (second (block (port (+ (get first port) 1)) (url (text (get first name) ":" 81)))))
                    (get second url))"#;
    let (value, counts) = measure(text, 0, &Options::ALL);
    let (same, more) = measure(text, 0, &Options { static_data: false, ..Options::ALL });
    assert_eq!((value, counts.instructions), (same, 0));
    assert!(more.instructions > 0);
}
