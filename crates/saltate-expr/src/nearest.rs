//! A name that is not known enters; the known one that was probably meant leaves.

/// Longer names are not compared, because the edit distance takes quadratic time.
const LONGEST_NAME: usize = 100;

/// The candidate that `name` is most likely a misspelling of, if any is near enough.
pub fn nearest(name: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    let mut search = Search::new(name)?;
    for candidate in candidates {
        search.consider(candidate.as_ref());
    }
    search.best.map(|(_, candidate)| candidate)
}

/// How far a candidate is from the name. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Distance {
    ignoring_case: usize,
    with_case: usize,
    in_length: usize,
}

struct Search<'a> {
    name: &'a str,
    lowercase: String,
    length: usize,
    /// The first of the nearest candidates so far.
    best: Option<(Distance, String)>,
}

impl<'a> Search<'a> {
    fn new(name: &'a str) -> Option<Self> {
        let length = name.chars().count();
        (length <= LONGEST_NAME).then(|| Self { name, lowercase: name.to_lowercase(), length, best: None })
    }

    fn consider(&mut self, candidate: &str) {
        let Some(distance) = self.distance(candidate) else { return };
        if self.best.as_ref().is_none_or(|(best, _)| distance < *best) {
            self.best = Some((distance, candidate.to_owned()));
        }
    }

    /// Returns `None` if the candidate is too far from the name to be suggested.
    fn distance(&self, candidate: &str) -> Option<Distance> {
        let length = candidate.chars().count();
        if candidate == self.name || length > LONGEST_NAME {
            return None;
        }
        let lowercase = candidate.to_lowercase();
        let is_abbreviation = self.length.min(length) >= 3
            && (lowercase.starts_with(&self.lowercase) || self.lowercase.starts_with(&lowercase));
        let allowed = self.length.div_ceil(3);
        let in_length = self.length.abs_diff(length);
        if in_length > allowed && !is_abbreviation {
            return None;
        }
        let ignoring_case = strsim::osa_distance(&self.lowercase, &lowercase);
        let with_case = strsim::osa_distance(self.name, candidate);
        let is_near = ignoring_case <= allowed && ignoring_case < self.length;
        (is_near || is_abbreviation).then_some(Distance { ignoring_case, with_case, in_length })
    }
}
