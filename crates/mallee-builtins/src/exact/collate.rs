//! Unicode's root collation, as far as ASCII decides it.

use std::cmp::Ordering;

/// What comes before the digits and letters, in order. Other control characters are ignored.
const MARKS: &str = "\t\n\x0b\x0c\r _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$";

/// Fails with a character outside ASCII if the order depends on it.
pub(super) fn compare(left: &str, right: &str) -> Result<Ordering, char> {
    let shared = left.chars().zip(right.chars()).take_while(|(left, right)| left == right);
    let shared = shared.map(|(character, _)| character.len_utf8()).sum();
    let counts = |c: &char| !c.is_ascii_control() || MARKS.contains(*c);
    let [mut lefts, mut rights] = [left, right].map(|text| text[shared..].chars().filter(counts));
    let mut by_case = Ordering::Equal;
    loop {
        let (next_left, next_right) = match (lefts.next(), rights.next()) {
            (Some(left), Some(right)) if left == right => continue,
            (Some(left), Some(right)) => (left, right),
            (None, None) => return Ok(by_case.then_with(|| left.cmp(right))),
            (left, right) => return Ok(left.is_some().cmp(&right.is_some())),
        };
        let order = weight(next_left)?.cmp(&weight(next_right)?);
        if order.is_ne() {
            return Ok(order);
        }
        by_case = by_case.then(next_left.is_uppercase().cmp(&next_right.is_uppercase()));
    }
}

fn weight(character: char) -> Result<usize, char> {
    match character.to_digit(36) {
        Some(digit_or_letter) => Ok(MARKS.len() + digit_or_letter as usize),
        None => MARKS.find(character).ok_or(character),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_only_breaks_ties() {
        let sorted =
            ["", " ", "_", "-", "1", "10", "2", "a", "A", "a b", "ab", "aB", "Ab", "b", "Z"];
        for (i, left) in sorted.iter().enumerate() {
            for (j, right) in sorted.iter().enumerate() {
                assert_eq!(compare(left, right), Ok(i.cmp(&j)), "{left:?} {right:?}");
            }
        }
    }

    #[test]
    fn every_printable_character_has_a_weight() {
        assert_eq!((' '..='~').find(|&character| weight(character).is_err()), None);
    }

    #[test]
    fn other_characters_are_refused_only_when_they_decide() {
        assert_eq!(compare("éa", "éb"), Ok(Ordering::Less));
        assert_eq!(compare("bé", "añ"), Ok(Ordering::Greater));
        assert_eq!(compare("é", "f"), Err('é'));
    }
}
