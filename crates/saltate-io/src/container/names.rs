//! What the name and the shape of an array say of its role.

use std::collections::HashSet;

use crate::format::FileFormat;
use crate::member::{Content, Member};

/// What an array is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Weights,
    Lengths,
    /// Samples, or values for the nodes.
    Numbers,
}

/// Of two names here, the earlier wins. They are compared without case and punctuation.
const WEIGHTS: [&str; 7] =
    ["weights", "weight", "streamlinecount", "streamlinedensity", "sc", "connectivity", "cmat"];
const WEIGHTS_IN_TVBO: [&str; 1] = ["weight"];
const WEIGHTS_IN_BIDS: [&str; 3] = ["streamlinecount", "streamlinedensity", "weight"];
const LENGTHS: [&str; 7] = ["tractlengths", "tractlength", "length", "lengths", "tract", "tracts", "dmat"];
/// A matrix with such a word in its name is not what the rest of the name says.
const DERIVED: [&str; 9] = ["inv", "inverse", "std", "var", "path", "shortest", "window", "fc", "functional"];

impl Role {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Lengths => "lengths",
            Self::Numbers => "values",
        }
    }

    /// Its usual names in a format. The earlier wins.
    pub(super) fn usual_names(self, format: FileFormat) -> Vec<&'static str> {
        match (self, format) {
            (Role::Weights, FileFormat::Hdf5) => [&WEIGHTS_IN_TVBO[..], &WEIGHTS].concat(),
            (Role::Weights, FileFormat::Folder) => [&WEIGHTS_IN_BIDS[..], &WEIGHTS].concat(),
            (Role::Weights, _) => WEIGHTS.to_vec(),
            // In a list of edges, nothing else could be meant by a distance.
            (Role::Lengths, FileFormat::Text) => [&LENGTHS[..], &["distance"]].concat(),
            (Role::Lengths, _) => LENGTHS.to_vec(),
            (Role::Numbers, _) => vec!["values"],
        }
    }

    /// Whether an attribute of edges is named like their weights or their lengths.
    pub(crate) fn is_of_edges(name: &str) -> bool {
        let has_role =
            |role: Role| role.usual_names(FileFormat::Text).contains(&&*plain(name)) || role.is_part_of(name);
        has_role(Role::Weights) || has_role(Role::Lengths)
    }

    /// Whether a longer name, such as `sub01_weights` or `tract_lengths_mm`, says that it has this role.
    pub(super) fn is_part_of(self, name: &str) -> bool {
        let words = words(name);
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
        let ends_in = |wanted: &[&str]| words.last().is_some_and(|word| wanted.contains(&word.as_str()));
        !has(&DERIVED)
            && match self {
                Self::Weights => has(&["weights", "weight"]),
                Self::Lengths => {
                    let is_named = has(&["length", "lengths"])
                        || ends_in(&LENGTHS)
                        || plain(name).contains("tractlength");
                    is_named && !Self::Weights.is_part_of(name)
                }
                Self::Numbers => false,
            }
    }

    /// Whether the member's shape allows this role.
    pub(super) fn fits(self, member: &Member) -> bool {
        let is_square =
            |shape: &[usize]| shape.array_windows().any(|[rows, columns]| rows == columns && *rows > 1);
        match &member.content {
            Content::Numbers(shape) | Content::Cells { shape, .. } if self == Self::Numbers => {
                shape.iter().any(|&axis| axis > 1)
            }
            Content::Numbers(shape) | Content::Cells { shape, .. } => shape.len() <= 3 && is_square(shape),
            Content::Table => true,
            Content::Names | Content::Other => false,
        }
    }
}

/// A name in lower case, without its punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name in lower case. A capital after a small letter starts one.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// The parts of a member's key that could name its subject, such as `sub02` in `sub-02/tract_lengths.txt`.
pub(super) fn qualifiers(member: &Member) -> HashSet<String> {
    let end = member.key.rfind(&member.name).map_or(member.key.len(), |start| start + member.name.len());
    member.key[..end]
        .split(['/', '\\', '.', '_'])
        .map(plain)
        .filter(|part| !LENGTHS.contains(&part.as_str()))
        .collect()
}

/// Whose a member is, in a file that holds several subjects.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Own,
    Any,
    Other,
}
