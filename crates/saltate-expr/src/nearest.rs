//! A name that is not known enters; the known one that was probably meant leaves.

/// The candidate that `name` is most likely a misspelling of, if any is near enough.
pub fn nearest(name: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    const LONGEST_NAME: usize = 100;
    let length = name.chars().count();
    if length > LONGEST_NAME {
        return None;
    }
    let allowed = length.div_ceil(3);
    let lower = name.to_lowercase();
    let scored = candidates.into_iter().filter_map(|candidate| {
        let text = candidate.as_ref();
        let other = text.chars().count();
        if text == name || other > LONGEST_NAME {
            return None;
        }
        let other_lower = text.to_lowercase();
        let shortened =
            length.min(other) >= 3 && (other_lower.starts_with(&lower) || lower.starts_with(&other_lower));
        if length.abs_diff(other) > allowed && !shortened {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &other_lower);
        let score = (distance, strsim::osa_distance(name, text), length.abs_diff(other));
        (distance <= allowed && distance < length || shortened).then_some((score, candidate))
    });
    scored.min_by_key(|(score, _)| *score).map(|(_, candidate)| candidate.as_ref().to_owned())
}
