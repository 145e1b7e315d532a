//! Effects happen as often as before, and in the same order.

use mallee_compile::Options;
use mallee_machine::Config;

use crate::machine::Run;

/// The lines that a function of `x` prints when it is called twice, whether it fails or not.
fn printed(body: &str) -> String {
    let text = format!("(each (fn (x) {body}) (range 1 3))");
    let mut run = Run::new(&text, &Options::ALL, Config::default());
    run.picture();
    run.printed().join(" ")
}

#[test]
fn a_needed_failure_does_not_overtake_an_effect() {
    assert_eq!(printed("(let ((bad (/ x 0))) (force _ (say x) (+ bad bad)))"), "1");
    let through_unknown =
        "(let ((f (fn (g bad n) (force _ (g n) (if (> n 9) bad (f say bad (+ n 9)))))))
                             (f (head (iterate (constant say) say)) (/ x 0) x))";
    assert_eq!(printed(through_unknown), "1 10");
}

#[test]
fn an_effect_with_constant_arguments_and_an_unused_result_still_happens_each_time() {
    assert_eq!(
        printed("(let ((f (fn (unused) (say 7)))) (force a (f null) (force b (f null) 0)))"),
        "7 7 7 7"
    );
}

#[test]
fn a_lazy_effect_happens_once_and_only_when_needed() {
    let text = "(let ((once (say x)) (never (say 0))) (sum (map (fn (y) (+ y once)) (range 0 3))))";
    assert_eq!(printed(text), "1 2");
}
