//! The quick ways with big blocks and long lists give what the plain ways would.

use std::fmt::Write;

use mallee::{Engine, Limits};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::{failure, get, stressed};

type Fields = Vec<(u16, u8)>;

/// What happens to the block that has been built so far.
#[derive(Clone, Copy, Debug)]
enum Merge {
    Over,
    Under,
    DeepOver,
    DeepUnder,
    /// Listing the keys collapses the layers.
    ListedOver,
}

fn merged(lower: &Fields, upper: &Fields) -> Fields {
    let mut all = Fields::new();
    for &(key, value) in lower.iter().chain(upper) {
        match all.iter_mut().find(|field| field.0 == key) {
            Some(field) => field.1 = value,
            None => all.push((key, value)),
        }
    }
    all
}

fn merges() -> impl Strategy<Value = Vec<(Merge, Fields)>> {
    let merge = prop_oneof![
        20 => Just(Merge::Over),
        20 => Just(Merge::Under),
        5 => Just(Merge::DeepOver),
        5 => Just(Merge::DeepUnder),
        1 => Just(Merge::ListedOver),
    ];
    let fields = |most| prop::collection::vec((0..900_u16, any::<u8>()), 0..most);
    prop::collection::vec((merge, prop_oneof![30 => fields(4), 1 => fields(300)]), 1..200)
}

/// An engine that collects its nursery every few thousand cells.
fn cramped() -> Engine {
    Engine::builder().nursery(0).build()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn layered_blocks_keep_first_places_and_last_values(merges in merges()) {
        let mut program = String::from("listed(b): if(nil?(keys(b)), {}, b)  b0: {}\n");
        let mut expected = Fields::new();
        for (n, (merge, fields)) in merges.iter().enumerate() {
            let pairs: String = fields.iter().map(|(k, v)| format!("[:k{k}, {v}], ")).collect();
            let (old, new) = (format!("b{n}"), format!("block([{pairs}])"));
            let (call, lower, upper) = match merge {
                Merge::Over => (format!("merge({old}, {new})"), &expected, fields),
                Merge::Under => (format!("merge({new}, {old})"), fields, &expected),
                Merge::DeepOver => (format!("{old} << {new}"), &expected, fields),
                Merge::DeepUnder => (format!("{new} << {old}"), fields, &expected),
                Merge::ListedOver => (format!("merge(listed({old}), {new})"), &expected, fields),
            };
            writeln!(program, "b{}: {call}", n + 1).unwrap();
            expected = merged(lower, upper);
        }
        let last = merges.len();
        let source = format!(
            "{{ {program} find(k): b{last} ~ (sym(\"k{{k}}\")) }}.[range(0, 900) map(find), elements(b{last})]"
        );
        let find = |key| expected.iter().find(|field| field.0 == key).map(|field| field.1);
        let pairs: Vec<_> = expected.iter().map(|(k, v)| json!([format!("k{k}"), v])).collect();
        let found: Vec<_> = (0..900).map(find).collect();
        prop_assert_eq!(get::<Value>(&cramped(), &source), json!([found, pairs]));
    }

    #[test]
    fn sorting_by_a_plain_comparison_is_stable(keys in prop::collection::vec(-9..9_i64, 0..80)) {
        let mut up: Vec<_> = (0..keys.len()).collect();
        let mut down = up.clone();
        up.sort_by_key(|&place| keys[place]);
        down.sort_by_key(|&place| -keys[place]);
        for key in ["", "+ 0.5"] {
            let source = format!(
                "{{ key(place): ({keys:?} nth(place)) {key}
                    places: range(0, {})
                    after(a, b): b < a
                    not-before(a, b): !(a >= b)
                    sort(lt): places sort-by(key, lt)
                }}.[sort(<), sort(str.lt), sort(not-before), sort(>), sort(after)]",
                keys.len()
            );
            let sorted: Vec<Vec<usize>> = get(&Engine::new(), &source);
            prop_assert_eq!(sorted, [&up, &up, &up, &down, &down].map(Vec::clone));
        }
    }
}

/// An engine with too few steps for the slow ways.
fn hurried() -> Engine {
    Engine::builder().limits(Limits::default().with_steps(100_000)).build()
}

#[test]
fn a_plain_comparison_is_not_called() {
    let source = "range(0, 4096) map(_ * 7919 % 4096) qsort(>) take(2)";
    assert_eq!(get::<[u32; 2]>(&hurried(), source), [4095, 4094]);
}

#[test]
fn a_plain_comparison_is_as_lazy_and_as_strict_as_any() {
    let sorted = |list| format!("{{ sort(l): l qsort(<) }}.(sort({list}) count)");
    assert_eq!(get::<u32>(&Engine::new(), &sorted("[panic(\"unused\")]")), 1);
    for (list, cause) in [("[1, panic(\"used\")]", "used"), ("[1, \"a\"]", "cannot compare")] {
        assert!(failure(&Engine::new(), &sorted(list)).to_string().contains(cause));
    }
}

#[test]
fn indexing_a_list_again_does_not_walk_it_again() {
    let source = "{ xs: range(0, 3000)  at(i): xs !! (i * 7 % 3000) }.(xs map(at) sum)";
    assert_eq!(get::<u64>(&hurried(), source), 2999 * 3000 / 2);
}

#[test]
fn indexes_stay_right_as_lists_grow_move_and_die() {
    let source = |count: u64| {
        format!(
            "{{ lasting: ints-from(0) map(_ * 3)
                ring: cons(0, cons(1, cons(2, ring // {{ doc: 1 }})))
                right?(i): {{ passing: range(i, i + 70) }}.(
                    [lasting nth(i), lasting nth(i * 7 % (i + 1)), passing nth(69), passing drop(41) head, ring nth(i * 5)]
                    = [i * 3, i * 7 % (i + 1) * 3, i + 69, i + 41, i * 5 % 3])
            }}.(range(0, {count}) all(right?))"
        )
    };
    assert!(get::<bool>(&cramped(), &source(5000)));
    assert!(get::<bool>(&stressed(), &source(60)));
    let past_the_end = "{ xs: range(0, 100) }.[xs nth(99), xs nth(100)]";
    assert!(failure(&Engine::new(), past_the_end).to_string().contains("length 100"));
}
