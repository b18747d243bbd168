//! A cursor on a value of the document. Reading it as the wrong type reports a problem and gives nothing.

use std::cell::RefMut;
use std::collections::HashSet;
use std::path::PathBuf;

use saltate_base::Diagnostic;
use saltate_written::{Located, Place, Problem, Segment, Value};

use super::reader::Reader;
use super::scalars::{self, DECIMAL_COMMA};
use crate::document::{YamlContent, YamlNode};
use crate::layout::how_to_name_file;

/// A value of the document with its place. A variable that holds one is called `at`.
#[derive(Clone)]
pub(super) struct SpecCursor<'a> {
    pub(super) reader: &'a Reader,
    pub(super) node: &'a YamlNode,
    pub(super) place: Place,
}

/// An entry of a collection.
pub(super) struct NamedEntry<'a> {
    pub(super) name: String,
    /// The place of the name.
    pub(super) place: Place,
    pub(super) at: SpecCursor<'a>,
}

impl NamedEntry<'_> {
    pub(super) fn located_name(&self) -> Located<String> {
        Located::new(self.name.clone(), self.place.clone())
    }
}

static NULL: YamlNode = YamlNode { content: YamlContent::Null, origin: saltate_written::Origin::Nowhere };

impl<'a> SpecCursor<'a> {
    pub(super) fn root(reader: &'a Reader, node: &'a YamlNode) -> Self {
        Self { reader, node, place: node.place(&Place::default(), Segment::Same) }
    }

    pub(super) fn error(&self, message: impl Into<Diagnostic>) -> RefMut<'a, Problem> {
        self.mark_read();
        self.reader.error(&self.place, message)
    }

    pub(super) fn warning(&self, message: impl Into<Diagnostic>) -> RefMut<'a, Problem> {
        self.mark_read();
        self.reader.warning(&self.place, message)
    }

    pub(super) fn mark_read(&self) {
        self.reader.mark_read(self.node);
    }

    /// Its node, for a reader that converts it.
    pub(super) fn read(&self) -> &'a YamlNode {
        self.mark_read();
        self.node
    }

    /// Reports an error, for a reader that then has nothing to give.
    pub(super) fn fail<T>(&self, message: impl Into<Diagnostic>) -> Option<T> {
        self.error(message);
        None
    }

    /// Reports that the value is not what is `wanted`, for a reader that then has nothing to give.
    pub(super) fn expected<T>(&self, wanted: &str) -> Option<T> {
        self.report_expected(wanted);
        None
    }

    fn report_expected(&self, wanted: &str) {
        let found = match &self.node.content {
            YamlContent::Broken => return,
            YamlContent::Null => "nothing".into(),
            YamlContent::List(_) => "a list".into(),
            YamlContent::Map(_) => "a map".into(),
            YamlContent::Numbers(Value::Matrix(_)) => "a matrix".into(),
            YamlContent::Numbers(_) => "an array".into(),
            YamlContent::Sparse(_) => "a sparse matrix".into(),
            _ => {
                format!("`{}`", self.node.spelling().unwrap_or_default().chars().take(60).collect::<String>())
            }
        };
        let mut problem = self.error(format!("expected {wanted}, found {found}"));
        let text = self.node.as_text().unwrap_or_default();
        if text.contains(',')
            && text.chars().all(|letter| letter.is_ascii_digit() || ",.+-eE".contains(letter))
        {
            problem.help(DECIMAL_COMMA);
        }
        problem.helps.extend(how_to_name_file(text));
    }

    pub(super) fn with<T>(&self, value: T) -> Located<T> {
        Located::new(value, self.place.clone())
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.node.content, YamlContent::List(_))
    }

    pub(super) fn get(&self, key: &str) -> Option<SpecCursor<'a>> {
        let pair = self.node.pair(key)?;
        Some(SpecCursor { reader: self.reader, node: &pair.value, place: pair.value_place(&self.place) })
    }

    pub(super) fn item(&self, index: usize) -> SpecCursor<'a> {
        let node = &self.node.items()[index];
        SpecCursor { reader: self.reader, node, place: node.place(&self.place, Segment::Index(index)) }
    }

    /// The items of a list. Anything else is a list of one.
    pub(super) fn items(&self) -> impl Iterator<Item = SpecCursor<'a>> + use<'a> {
        let list = self.clone();
        let single = (!self.is_list()).then(|| self.clone());
        (0..self.node.items().len()).map(move |index| list.item(index)).chain(single)
    }

    /// Reads a map from name to entry, or a list of names or of entries that hold their name under one of `keys`.
    pub(super) fn entries(&self, keys: &[&str]) -> Vec<NamedEntry<'a>> {
        if self.node.is_map() {
            self.entries_of_map()
        } else if self.is_list() {
            self.entries_of_list(keys)
        } else {
            self.report_expected("a map or a list of named entries");
            Vec::new()
        }
    }

    fn entries_of_map(&self) -> Vec<NamedEntry<'a>> {
        // In braces, YAML reads `a: 0,5` as `a: 0` and an entry `5` without a value.
        for [number, rest] in self.node.pairs().array_windows() {
            if scalars::number(&number.value).is_some()
                && rest.value.is_empty()
                && rest.key.starts_with(|c: char| c.is_ascii_digit())
            {
                let message = format!(
                    "`{}` is followed by `,{}`, which YAML reads as another entry",
                    number.key, rest.key
                );
                self.reader
                    .error(&rest.key_place(&self.place), message)
                    .help("write decimals with a point, not a comma");
            }
        }
        let entries = self.node.pairs().iter().map(|pair| NamedEntry {
            name: pair.key.to_string(),
            place: pair.key_place(&self.place),
            at: SpecCursor { reader: self.reader, node: &pair.value, place: pair.value_place(&self.place) },
        });
        entries.collect()
    }

    fn entries_of_list(&self, keys: &[&str]) -> Vec<NamedEntry<'a>> {
        let mut seen = HashSet::new();
        let mut entries = Vec::new();
        for entry in self.items().filter_map(|item| item.into_entry(keys)) {
            if seen.insert(entry.name.clone()) {
                entries.push(entry);
            } else {
                self.reader.error(&entry.place, format!("`{}` is declared twice", entry.name));
            }
        }
        entries
    }

    /// Reads an item of a list as an entry. A bare name is an entry whose value is null.
    fn into_entry(self, keys: &[&str]) -> Option<NamedEntry<'a>> {
        if let Some(name) = keys.iter().find_map(|key| self.get(key)) {
            let name = name.text()?;
            return Some(NamedEntry { name: name.value, place: name.place, at: self });
        }
        if self.node.is_map() {
            return self.fail(format!("this entry has no `{}`", keys[0]));
        }
        let name = self.text()?;
        Some(NamedEntry { name: name.value, place: name.place, at: SpecCursor { node: &NULL, ..self } })
    }

    pub(super) fn text(&self) -> Option<Located<String>> {
        self.read().spelling().map(|text| self.with(text)).or_else(|| self.expected("text"))
    }

    /// Reads a list of names or of entries with a `name`, or one name.
    pub(super) fn names(&self) -> Vec<Located<String>> {
        self.mark_read();
        self.items().filter_map(|item| item.get("name").unwrap_or(item).text()).collect()
    }

    /// Reads one of `choices`, ignoring case.
    pub(super) fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Option<T> {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let (_, value) = choices[self.index_among(what, &names)?];
        Some(value)
    }

    fn index_among(&self, what: &str, names: &[&str]) -> Option<usize> {
        let word = self.text()?;
        let found = names.iter().position(|name| name.eq_ignore_ascii_case(&word));
        if found.is_none() {
            self.error(format!("unsupported {what} `{word}`"))
                .suggest(&word, names)
                .help(format!("the choices are {}", names.join(", ")));
        }
        found
    }

    /// Reads a path, which is relative to the file that it is written in.
    pub(super) fn path(&self) -> Option<Located<PathBuf>> {
        let name = self.read().as_text().or_else(|| self.expected("the name of a file"))?;
        let path = self.node.origin.folder().join(name);
        self.reader.files.borrow_mut().push(path.clone());
        Some(self.with(path))
    }

    pub(super) fn flag(&self) -> Option<bool> {
        scalars::truth(self.read()).or_else(|| self.expected("`true` or `false`"))
    }

    pub(super) fn number(&self) -> Option<Located<f64>> {
        scalars::number(self.read()).map(|number| self.with(number)).or_else(|| self.expected("a number"))
    }

    pub(super) fn seed(&self) -> Option<u64> {
        scalars::whole(self.read()).or_else(|| self.expected("a whole number, 0 or more"))
    }

    pub(super) fn count(&self) -> Option<Located<usize>> {
        self.seed().map(|count| self.with(usize::try_from(count).unwrap_or(usize::MAX)))
    }

    pub(super) fn count_up_to(&self, limit: usize) -> Option<Located<usize>> {
        let count = self.count()?;
        if !(1..=limit).contains(&count.value) {
            return self.expected(&format!("a number from 1 to the limit of {limit}"));
        }
        Some(count)
    }
}
