//! Which member of a container is meant: the one that a `key` names, else the one with a usual name, else the only one
//! that could be. Where that leaves a choice, it is the user's.

use std::collections::HashSet;

use super::Container;
use super::names::{Role, Subject, plain, qualifiers, words};
use crate::error::{listed, quote};
use crate::format::FileFormat;
use crate::member::{Content, Member};
use crate::{Error, Result};

const PICK_KEY: &str = "pick one with `{path: FILE, key: NAME}`, or with `FILE:NAME` in a flag";

impl Container {
    /// The member that the file's `key` names, else the one with a usual name, else the only one that could be meant.
    pub(crate) fn choose(&self, role: Role) -> Result<usize> {
        if let Some(key) = &self.file.key {
            return self.by_key(key);
        }
        let mut candidates = self.best(|member| role.fits(member));
        if let Some(named) = self.by_role(role)? {
            // In MATLAB, the only matrix at the top wins over a field or an array of another shape.
            let is_outranked = matches!(self.format, FileFormat::Mat(_))
                && matches!(candidates[..], [only] if self.members[only].rank == 0);
            return Ok(if is_outranked { candidates[0] } else { named });
        }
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
        let with_name =
            |name| self.nearest(|member| plain(&member.name) == name && self.may_serve(member, role));
        let mut groups: Vec<Vec<usize>> = role.usual_names(self.format).into_iter().map(with_name).collect();
        groups.push(self.nearest(|member| role.is_part_of(&member.name) && role.fits(member)));
        groups.retain(|group| !group.is_empty());
        match groups.iter().min_by_key(|group| self.standing(group[0])).map(Vec::as_slice) {
            None => Ok(None),
            Some(&[only]) => Ok(Some(only)),
            Some(several) => Err(self.ambiguous(several, role)),
        }
    }

    /// A number called `length` is no matrix of lengths. But an array of a usual name that cannot be read must say why.
    fn may_serve(&self, member: &Member, role: Role) -> bool {
        match &member.content {
            Content::Numbers(shape) if role != Role::Numbers && !role.fits(member) => {
                // MATLAB stores a number as a matrix of 1 x 1.
                let is_vector = matches!(self.format, FileFormat::Mat(_)) && shape.contains(&1);
                shape.len() > 1 && !is_vector
            }
            content => *content != Content::Names,
        }
    }

    /// From now on, only members of the subject whose weights these are count as lengths or labels. Another subject shows
    /// by having weights of the same kind.
    pub(crate) fn keep_to_subject_of(&mut self, weights: usize) {
        let own = &self.members[weights];
        let kind = |member: &Member| words(&member.name).pop();
        let is_rival = |other: &&Member| other.key != own.key && kind(other) == kind(own);
        let rivals: Vec<HashSet<String>> = self.members.iter().filter(is_rival).map(qualifiers).collect();
        let mut of_own = qualifiers(own);
        let of_others: HashSet<String> =
            rivals.iter().flatten().filter(|&part| !of_own.contains(part)).cloned().collect();
        of_own.retain(|part| rivals.iter().any(|rival| !rival.contains(part)));
        let subject_of = |member: &Member| match qualifiers(member) {
            parts if !parts.is_disjoint(&of_others) => Subject::Other,
            parts if !parts.is_disjoint(&of_own) => Subject::Own,
            _ => Subject::Any,
        };
        self.subjects = self.members.iter().map(subject_of).collect();
    }

    /// The lower, the more likely a member is meant.
    fn standing(&self, member: usize) -> (Subject, usize) {
        (self.subjects.get(member).copied().unwrap_or(Subject::Any), self.members[member].rank)
    }

    /// The members that pass a test, are not another subject's, and have the best standing among those.
    fn nearest(&self, test: impl Fn(&Member) -> bool) -> Vec<usize> {
        let is_wanted = |&at: &usize| test(&self.members[at]) && self.standing(at).0 != Subject::Other;
        lowest((0..self.members.len()).filter(is_wanted).collect(), |at| self.standing(at))
    }

    /// The members that may be square matrices.
    pub(crate) fn squares(&self) -> Vec<usize> {
        let is_square =
            |&at: &usize| Role::Lengths.fits(&self.members[at]) && self.standing(at).0 != Subject::Other;
        (0..self.members.len()).filter(is_square).collect()
    }

    /// The members with one of these names, in their order. They are compared without case and punctuation. A
    /// table may have a prefix, except before `names`, which could be those of anything.
    pub(crate) fn called(&self, names: &[&str]) -> Vec<usize> {
        let is_called = |member: &Member, name: &str| {
            plain(&member.name) == name
                || member.content == Content::Table
                    && !name.starts_with("name")
                    && words(&member.name).last().is_some_and(|word| word == name)
        };
        names.iter().flat_map(|name| self.nearest(|member| is_called(member, name))).collect()
    }

    /// Whether it is a file that can hold only one array.
    pub(crate) fn is_single(&self) -> bool {
        matches!(&self.members[..], [only] if only.key.is_empty())
    }

    /// The members that pass a test, and have the lowest rank among those.
    fn best(&self, test: impl Fn(&Member) -> bool) -> Vec<usize> {
        lowest((0..self.members.len()).filter(|&at| test(&self.members[at])).collect(), |at| {
            self.members[at].rank
        })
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

fn lowest<K: Ord>(mut members: Vec<usize>, key: impl Fn(usize) -> K) -> Vec<usize> {
    let lowest = members.iter().map(|&at| key(at)).min();
    members.retain(|&at| Some(key(at)) == lowest);
    members
}
