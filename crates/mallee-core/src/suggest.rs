//! "Did you mean" hints for unknown names and keys.

const MOST_SUGGESTIONS: usize = 3;
const LONGEST_NAME: usize = 100;

/// A note that lists the candidates nearest to `wanted`, if any is near enough.
pub fn suggestion<'n>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'n str>,
) -> Option<String> {
    if wanted.len() > LONGEST_NAME {
        return None;
    }
    let allowed = wanted.chars().count().div_ceil(3);
    let folded = wanted.to_lowercase();
    let mut near: Vec<_> = (candidates.into_iter())
        .filter(|name| *name != wanted && name.len().abs_diff(wanted.len()) <= 2 * allowed)
        .map(|name| (strsim::osa_distance(&folded, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed && distance < wanted.chars().count())
        .collect();
    near.sort_unstable();
    near.dedup();
    let best = near.first()?.0;
    let names: Vec<_> = (near.iter().take(MOST_SUGGESTIONS))
        .filter(|(distance, _)| *distance == best)
        .map(|(_, name)| format!("'{name}'"))
        .collect();
    Some(format!("did you mean {}?", names.join(" or ")))
}

#[cfg(test)]
mod tests {
    use super::suggestion;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(suggestion("prot", ["host", "port"]).unwrap(), "did you mean 'port'?");
        assert_eq!(suggestion("prot", ["timeout"]), None);
        assert_eq!(suggestion("x", ["y"]), None);
    }
}
