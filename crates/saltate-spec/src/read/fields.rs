//! A map with fixed keys. Each key is asked for, skipped or refused; the rest are reported as unknown.

use std::cell::RefCell;

use saltate_written::{About, Located, Place, Severity};

use super::cursor::{NamedEntry, SpecCursor};
use super::scalars::{DECIMAL_COMMA, number, truth};
use crate::document::YamlNode;

/// Keys that may stand anywhere, and change no number.
const DESCRIPTIVE: [&str; 10] = [
    "name",
    "label",
    "description",
    "definition",
    "symbol",
    "unit",
    "grounding",
    "references",
    "comment",
    "acronym",
];

pub(super) struct Fields<'a> {
    pub(super) at: SpecCursor<'a>,
    known: RefCell<Vec<&'static str>>,
    /// The keys that only repeat their default.
    defaults: RefCell<Vec<&'static str>>,
}

impl<'a> SpecCursor<'a> {
    /// Reads a map with fixed keys, and then reports those that `read` did not ask for. Null is an empty map.
    pub(super) fn record<T>(&self, read: impl FnOnce(&Fields<'a>) -> T) -> Option<T> {
        let fields = Fields::open(self)?;
        let value = read(&fields);
        fields.report_unknown();
        Some(value)
    }
}

impl<'a> Fields<'a> {
    fn open(at: &SpecCursor<'a>) -> Option<Self> {
        if !at.node.is_map() && !at.node.is_null() {
            return at.expected("a map of keys");
        }
        Some(Self {
            at: at.clone(),
            known: RefCell::new(Vec::with_capacity(32)),
            defaults: RefCell::default(),
        })
    }

    pub(super) fn place(&self) -> Place {
        self.at.place.clone()
    }

    /// A null value counts as absent.
    pub(super) fn get(&self, key: &'static str) -> Option<SpecCursor<'a>> {
        self.known.borrow_mut().push(key);
        self.at.get(key)
    }

    /// Does what `get` does, but `[]` and `{}` count as absent too.
    pub(super) fn filled(&self, key: &'static str) -> Option<SpecCursor<'a>> {
        self.get(key).filter(|at| !at.node.is_empty())
    }

    pub(super) fn require(&self, key: &'static str) -> Option<SpecCursor<'a>> {
        self.get(key).or_else(|| self.at.fail(format!("`{key}` is missing")))
    }

    /// The value under any of several spellings of one key.
    pub(super) fn any(&self, keys: &[&'static str]) -> Option<SpecCursor<'a>> {
        let mut given = keys.iter().filter_map(|key| Some((key, self.filled(key)?)));
        let (first, value) = given.next()?;
        for (other, at) in given {
            at.error(format!("`{first}` and `{other}` mean the same; give only one"));
        }
        Some(value)
    }

    /// Accepts keys that change no number.
    pub(super) fn skip(&self, keys: &[&'static str]) {
        self.allow(keys);
        for pair in self.at.node.pairs().iter().filter(|pair| keys.contains(&&*pair.key)) {
            self.at.reader.mark_read(&pair.value);
        }
    }

    /// Accepts keys that are read elsewhere, or only in some cases. One that is not read is still reported.
    pub(super) fn allow(&self, keys: &[&'static str]) {
        self.known.borrow_mut().extend(keys);
    }

    /// Accepts a key that holds its `default`, so that it is not refused or warned of where it has no meaning.
    pub(super) fn skip_default(&self, key: &'static str, default: &str) {
        let is_default = |node: &YamlNode| match number(node) {
            Some(own) => default.parse() == Ok(own),
            None => node.as_text() == Some(default),
        };
        if self.at.node.get(key).is_some_and(is_default) {
            self.skip(&[key]);
            self.defaults.borrow_mut().push(key);
        }
    }

    /// Whether [`Self::skip_default`] has accepted the key.
    pub(super) fn holds_default(&self, key: &str) -> bool {
        self.defaults.borrow().contains(&key)
    }

    /// Refuses keys that would change the result, unless they are empty or false.
    pub(super) fn refuse(&self, keys: &[&'static str]) {
        self.refuse_with(keys, "is not supported");
    }

    pub(super) fn refuse_with(&self, keys: &[&'static str], reason: &str) {
        self.report_given(Severity::Error, keys, reason);
    }

    pub(super) fn warn_of(&self, keys: &[&'static str], reason: &str) {
        self.report_given(Severity::Warning, keys, reason);
    }

    fn report_given(&self, severity: Severity, keys: &[&'static str], reason: &str) {
        self.skip(keys);
        let says_something = |node: &YamlNode| !node.is_empty() && truth(node) != Some(false);
        for key in keys.iter().filter(|key| !self.holds_default(key)) {
            let Some(pair) = self.at.node.pair(key).filter(|pair| says_something(&pair.value)) else {
                continue;
            };
            let place = pair.key_place(&self.at.place);
            self.at.reader.current().report(severity, &place, format!("`{}` {reason}", pair.key));
        }
    }

    pub(super) fn text(&self, key: &'static str) -> Option<Located<String>> {
        self.get(key)?.text()
    }

    pub(super) fn number(&self, key: &'static str) -> Option<Located<f64>> {
        self.get(key)?.number()
    }

    pub(super) fn plain_number(&self, key: &'static str) -> Option<f64> {
        self.number(key).map(|number| number.value)
    }

    pub(super) fn count(&self, key: &'static str) -> Option<Located<usize>> {
        self.get(key)?.count()
    }

    pub(super) fn seed(&self, key: &'static str) -> Option<u64> {
        self.get(key)?.seed()
    }

    pub(super) fn flag(&self, key: &'static str) -> Option<bool> {
        self.get(key)?.flag()
    }

    pub(super) fn is_set(&self, key: &'static str) -> bool {
        self.flag(key) == Some(true)
    }

    pub(super) fn names(&self, key: &'static str) -> Vec<Located<String>> {
        self.filled(key).map(|at| at.names()).unwrap_or_default()
    }

    pub(super) fn choice<T: Copy>(&self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        self.get(key)?.choice(&format!("`{key}`:"), choices)
    }

    /// The entries of a collection.
    pub(super) fn entries(&self, key: &'static str) -> Vec<NamedEntry<'a>> {
        self.get(key).map(|at| at.entries(&["name"])).unwrap_or_default()
    }

    /// Reads each entry of a collection, and leaves out those for which `read` gives nothing.
    pub(super) fn each<T>(
        &self,
        key: &'static str,
        mut read: impl FnMut(NamedEntry<'a>) -> Option<T>,
    ) -> Vec<T> {
        let mut values = Vec::new();
        for entry in self.entries(key) {
            if let Some(value) = read(entry) {
                values.push(value);
            }
        }
        values
    }

    /// Reads each item of a list, and leaves out those for which `read` gives nothing.
    pub(super) fn list<T>(
        &self,
        key: &'static str,
        mut read: impl FnMut(SpecCursor<'a>) -> Option<T>,
    ) -> Vec<T> {
        let mut values = Vec::new();
        let Some(list) = self.filled(key) else { return values };
        for item in list.items() {
            if let Some(value) = read(item) {
                values.push(value);
            }
        }
        values
    }

    pub(super) fn about(&self) -> About {
        let text = |key| self.at.node.get(key)?.spelling();
        let unit = self.at.get("unit").and_then(|unit| Some(unit.with(unit.node.spelling()?)));
        About { label: text("label"), description: text("description"), unit }
    }

    fn report_unknown(self) {
        self.skip(&DESCRIPTIVE);
        let SpecCursor { reader, node, place } = self.at;
        let known = self.known.into_inner();
        let severity = if reader.options.allow_unknown_keys { Severity::Warning } else { Severity::Error };
        for pair in node.pairs().iter().filter(|pair| !known.contains(&&*pair.key)) {
            reader.mark_read(&pair.value);
            let mut problems = reader.problems.borrow_mut();
            let problem =
                problems.report(severity, &pair.key_place(&place), format!("unknown key `{}`", pair.key));
            if pair.value.is_null() && pair.key.contains(['(', ')', '*', '+']) {
                problem.help("inside `{...}`, quote an expression that holds a comma");
            } else if pair.value.is_null() && pair.key.starts_with(|letter: char| letter.is_ascii_digit()) {
                problem.help(DECIMAL_COMMA);
            } else if &*pair.key == "integration" && known.contains(&"state_variables") {
                problem.help("`integration` stands beside `dynamics`, which holds the model");
            } else {
                problem.suggest(&pair.key, &known);
            }
        }
    }
}
