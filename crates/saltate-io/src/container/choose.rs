//! Which member of a container is meant: the one that a `key` names, else the one with a usual name, else the only one
//! that could be. Where that leaves a choice, it is the user's.

use super::Container;
use crate::error::{listed, quote};
use crate::format::FileFormat;
use crate::member::{Content, Member};
use crate::{Error, Result};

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
/// A matrix with such a word in its name is derived from what the rest of the name says.
const DERIVED: [&str; 4] = ["inv", "inverse", "std", "var"];

const PICK_KEY: &str = "pick one with `{path: FILE, key: NAME}`, or with `FILE:NAME` in a flag";

impl Role {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::Lengths => "lengths",
            Self::Numbers => "values",
        }
    }

    /// Whether a longer name, such as `sub01_weights` or `tract_lengths_mm`, says that it has this role.
    fn is_part_of(self, name: &str) -> bool {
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
    fn fits(self, member: &Member) -> bool {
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
fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a name in lower case. A capital after a small letter starts one.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

impl Container {
    /// The member that the file's `key` names, else the one with a usual name, else the only one that could be meant.
    pub(crate) fn choose(&self, role: Role) -> Result<usize> {
        if let Some(key) = &self.file.key {
            return self.by_key(key);
        }
        if let Some(member) = self.by_role(role)? {
            return Ok(member);
        }
        let mut candidates = self.best(|member| role.fits(member));
        if candidates.is_empty() {
            candidates =
                self.best(|member| matches!(member.content, Content::Numbers(_)) || self.members.len() == 1);
        }
        match candidates[..] {
            [only] => Ok(only),
            [] => Err(self.lacks("array of numbers")),
            _ => Err(self.ambiguous(&candidates, role)),
        }
    }

    /// The member of this whole name or own name. Case counts only where it tells members apart.
    pub(crate) fn by_key(&self, key: &str) -> Result<usize> {
        let steps = |key: &str| key.trim_start_matches('/').replace('/', ".").to_lowercase();
        let tests: [&dyn Fn(&Member) -> bool; 4] = [
            &|member| member.key == key,
            &|member| member.name == key,
            &|member| steps(&member.key) == steps(key),
            &|member| member.name.eq_ignore_ascii_case(key),
        ];
        match &tests.iter().map(|test| self.best(test)).find(|found| !found.is_empty()).unwrap_or_default()[..]
        {
            [only] => Ok(*only),
            [] if self.is_single() => {
                Err(Error::new(format!("it holds one array without a name, so there is no {}", quote(key)))
                    .with_help("remove the `key`")
                    .in_file(&self.file.path))
            }
            [] => Err(self.lacks(&quote(key))),
            several => Err(self
                .fault(format!("it has more than one {}: {}", quote(key), self.list(several)))
                .with_help(PICK_KEY)),
        }
    }

    /// The member whose name says that it has this role, if there is one.
    pub(crate) fn by_role(&self, role: Role) -> Result<Option<usize>> {
        let usual = match (role, self.format) {
            (Role::Weights, FileFormat::Hdf5) => [&WEIGHTS_IN_TVBO[..], &WEIGHTS].concat(),
            (Role::Weights, FileFormat::Folder) => [&WEIGHTS_IN_BIDS[..], &WEIGHTS].concat(),
            (Role::Weights, _) => WEIGHTS.to_vec(),
            // In a list of edges, nothing else could be meant by a distance.
            (Role::Lengths, FileFormat::Text) => [&LENGTHS[..], &["distance"]].concat(),
            (Role::Lengths, _) => LENGTHS.to_vec(),
            (Role::Numbers, _) => vec!["values"],
        };
        // A number called `length` is no matrix of lengths; but an array that cannot be read must say why.
        let could_be = |member: &Member| match &member.content {
            Content::Numbers(shape) if role != Role::Numbers && !role.fits(member) => {
                shape.len() > 1
                    && (shape.iter().all(|&axis| axis > 1) || !matches!(self.format, FileFormat::Mat(_)))
            }
            content => *content != Content::Names,
        };
        let by_name =
            usual.iter().map(|name| self.best(|member| plain(&member.name) == *name && could_be(member)));
        let by_part = self.best(|member| role.is_part_of(&member.name) && role.fits(member));
        let found = by_name.chain([by_part]).filter(|found| !found.is_empty());
        match &found.min_by_key(|found| self.members[found[0]].rank).unwrap_or_default()[..] {
            [] => Ok(None),
            [only] => Ok(Some(*only)),
            several => Err(self.ambiguous(several, role)),
        }
    }

    /// The members that may be square matrices.
    pub(crate) fn squares(&self) -> Vec<usize> {
        (0..self.members.len()).filter(|&at| Role::Lengths.fits(&self.members[at])).collect()
    }

    /// The members with one of these names, in their order. They are compared without case and punctuation.
    pub(crate) fn called(&self, names: &[&str]) -> Vec<usize> {
        let is_called = |member: &Member, name: &str| {
            plain(&member.name) == name
                || member.content == Content::Table
                    && words(&member.name).last().is_some_and(|word| word == name)
        };
        names.iter().flat_map(|name| self.best(|member| is_called(member, name))).collect()
    }

    /// Whether it is a file that can hold only one array.
    pub(crate) fn is_single(&self) -> bool {
        matches!(&self.members[..], [only] if only.key.is_empty())
    }

    /// The members that pass a test, and have the lowest rank among those.
    fn best(&self, test: impl Fn(&Member) -> bool) -> Vec<usize> {
        let mut found: Vec<usize> = (0..self.members.len()).filter(|&at| test(&self.members[at])).collect();
        let lowest = found.iter().map(|&at| self.members[at].rank).min();
        found.retain(|&at| Some(self.members[at].rank) == lowest);
        found
    }

    /// Says that `what` is absent, and lists what there is.
    pub(crate) fn lacks(&self, what: &str) -> Error {
        let error = self.fault(format!("it has no {what}"));
        let all: Vec<usize> = (0..self.members.len()).collect();
        match self.format {
            _ if !all.is_empty() => error.with_help(format!("it has {}; {PICK_KEY}", self.list(&all))),
            FileFormat::Zip => {
                error.with_help("a zip may hold text and `.npy` files; save a spreadsheet as CSV")
            }
            FileFormat::Folder => {
                error.with_help("a BIDS folder has a file `*meas-NAME_relmat*.tsv` for each matrix")
            }
            _ => error,
        }
    }

    fn ambiguous(&self, candidates: &[usize], role: Role) -> Error {
        self.fault(format!("several of its arrays could be the {}: {}", role.noun(), self.list(candidates)))
            .with_help(PICK_KEY)
    }

    fn fault(&self, message: String) -> Error {
        Error::new(message).in_file(&self.file.path)
    }

    pub(crate) fn list(&self, members: &[usize]) -> String {
        listed(members.iter().map(|&at| self.members[at].described()))
    }
}
