//! Suggestions for a misspelt name.

/// The candidate that `name` most likely stands for, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let allowed = match name.chars().count() {
        0..3 => 0,
        3..8 => 1,
        _ => 2,
    };
    let scored = candidates.into_iter().map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored
        .filter(|&(distance, other)| distance <= allowed && other != name)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}
