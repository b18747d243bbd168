//! A cursor on a value of the document. Reading it as the wrong type reports a problem and gives nothing.

use std::cell::{RefCell, RefMut};
use std::collections::HashSet;
use std::path::PathBuf;

use super::Fields;
use crate::diagnostics::Segment;
use crate::document::{Content, Node};
use crate::{Literal, Located, Matrix, Options, Place, Problem, Problems, Value};

/// What all cursors on one document share.
#[derive(Default)]
pub(super) struct Reader {
    pub(super) options: Options,
    pub(super) problems: RefCell<Problems>,
    pub(super) files: RefCell<Vec<PathBuf>>,
    /// The problems of the entry being read, if they are to be kept with it.
    deferred: RefCell<Option<Problems>>,
}

impl Reader {
    pub(super) fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    pub(super) fn root<'a>(&'a self, node: &'a Node) -> At<'a> {
        At { reader: self, node, place: node.place(&Place::default(), Segment::Same) }
    }

    pub(super) fn current(&self) -> RefMut<'_, Problems> {
        RefMut::filter_map(self.deferred.borrow_mut(), Option::as_mut)
            .unwrap_or_else(|_| self.problems.borrow_mut())
    }

    pub(super) fn error(&self, place: &Place, message: impl Into<String>) -> RefMut<'_, Problem> {
        RefMut::map(self.current(), |problems| problems.error(place, message))
    }

    pub(super) fn warning(&self, place: &Place, message: impl Into<String>) -> RefMut<'_, Problem> {
        RefMut::map(self.current(), |problems| problems.warning(place, message))
    }

    /// Reads something whose problems, unknown keys apart, matter only once it is used.
    pub(super) fn deferring<T>(&self, read: impl FnOnce() -> T) -> (T, Problems) {
        let outer = self.deferred.replace(Some(Problems::new()));
        (read(), self.deferred.replace(outer).unwrap_or_default())
    }
}

pub(super) const DECIMAL_COMMA: &str = "write a decimal point, as in `1500.5`, and no comma inside a number";

#[derive(Clone)]
pub(super) struct At<'a> {
    pub(super) reader: &'a Reader,
    pub(super) node: &'a Node,
    pub(super) place: Place,
}

/// An entry of a collection.
pub(super) struct Named<'a> {
    pub(super) name: String,
    /// That of the name.
    pub(super) place: Place,
    pub(super) at: At<'a>,
}

impl Named<'_> {
    pub(super) fn located_name(&self) -> Located<String> {
        Located::new(self.name.clone(), self.place.clone())
    }
}

static NULL: Node = Node { content: Content::Null, origin: crate::diagnostics::Origin::Nowhere };

impl<'a> At<'a> {
    pub(super) fn error(&self, message: impl Into<String>) -> RefMut<'a, Problem> {
        self.reader.error(&self.place, message)
    }

    pub(super) fn warning(&self, message: impl Into<String>) -> RefMut<'a, Problem> {
        self.reader.warning(&self.place, message)
    }

    /// Reports an error, for a reader that then has nothing to give.
    pub(super) fn fail<T>(&self, message: impl Into<String>) -> Option<T> {
        self.error(message);
        None
    }

    pub(super) fn expected<T>(&self, wanted: &str) -> Option<T> {
        let found = match &self.node.content {
            Content::Broken => return None,
            Content::Null => "nothing".into(),
            Content::List(_) => "a list".into(),
            Content::Map(_) => "a map".into(),
            Content::Numbers(Value::Matrix(_)) => "a matrix".into(),
            Content::Numbers(_) => "an array".into(),
            Content::Sparse(_) => "a sparse matrix".into(),
            _ => format!("`{}`", self.node.spelling()?.chars().take(60).collect::<String>()),
        };
        let mut problem = self.error(format!("expected {wanted}, found {found}"));
        let text = self.node.as_text().unwrap_or_default();
        if text.contains(',')
            && text.chars().all(|letter| letter.is_ascii_digit() || ",.+-eE".contains(letter))
        {
            problem.help(DECIMAL_COMMA);
        }
        problem.helps.extend(crate::expand::how_to_name_file(text));
        None
    }

    pub(super) fn with<T>(&self, value: T) -> Located<T> {
        Located::new(value, self.place.clone())
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.node.content, Content::List(_))
    }

    /// Reads a map with fixed keys, and then reports those that `read` did not ask for. Null is an empty map.
    pub(super) fn record<T>(&self, read: impl FnOnce(&Fields<'a>) -> T) -> Option<T> {
        if !self.node.is_map() && !self.node.is_null() {
            return self.expected("a map of keys");
        }
        let fields = Fields::new(self.clone());
        let value = read(&fields);
        fields.report_unknown();
        Some(value)
    }

    pub(super) fn get(&self, key: &str) -> Option<At<'a>> {
        let pair = self.node.pair(key)?;
        Some(At { reader: self.reader, node: &pair.value, place: pair.value_place(&self.place) })
    }

    fn item(&self, index: usize) -> At<'a> {
        let node = &self.node.items()[index];
        At { reader: self.reader, node, place: node.place(&self.place, Segment::Index(index)) }
    }

    /// The items of a list. Anything else is a list of one.
    pub(super) fn items(&self) -> impl Iterator<Item = At<'a>> + use<'a> {
        let list = self.clone();
        let single = (!self.is_list()).then(|| self.clone());
        (0..self.node.items().len()).map(move |index| list.item(index)).chain(single)
    }

    /// A map from name to entry, or a list of names or of entries that hold their name under one of `keys`.
    pub(super) fn entries(&self, keys: &[&str]) -> Vec<Named<'a>> {
        if self.node.is_map() {
            // In braces, YAML reads `a: 0,5` as `a: 0` and an entry `5` without a value.
            for [number, rest] in self.node.pairs().array_windows() {
                if self::number(&number.value).is_some()
                    && rest.value.is_empty()
                    && rest.key.starts_with(|c: char| c.is_ascii_digit())
                {
                    self.reader
                        .error(
                            &rest.key_place(&self.place),
                            format!(
                                "`{}` is followed by `,{}`, which YAML reads as another entry",
                                number.key, rest.key
                            ),
                        )
                        .help("write decimals with a point, not a comma");
                }
            }
            let entries = self.node.pairs().iter().map(|pair| Named {
                name: pair.key.to_string(),
                place: pair.key_place(&self.place),
                at: At { reader: self.reader, node: &pair.value, place: pair.value_place(&self.place) },
            });
            return entries.collect();
        }
        if !self.is_list() {
            return self.expected("a map or a list of named entries").unwrap_or_default();
        }
        let mut seen = HashSet::new();
        let entries = self.items().filter_map(|item| {
            let (name, at) = match keys.iter().find_map(|key| item.get(key)) {
                Some(name) => (name.text()?, item),
                None if item.node.is_map() => return item.fail(format!("this entry has no `{}`", keys[0])),
                None => (item.text()?, At { node: &NULL, ..item }),
            };
            if !seen.insert(name.value.clone()) {
                self.reader.error(&name.place, format!("`{name}` is declared twice"));
                return None;
            }
            Some(Named { name: name.value, place: name.place, at })
        });
        entries.collect()
    }

    pub(super) fn text(&self) -> Option<Located<String>> {
        self.node.spelling().map(|text| self.with(text)).or_else(|| self.expected("text"))
    }

    /// A list of names or of entries with a `name`, or one name.
    pub(super) fn names(&self) -> Vec<Located<String>> {
        self.items().filter_map(|item| item.get("name").unwrap_or(item).text()).collect()
    }

    /// One of `choices`, ignoring case.
    pub(super) fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Option<T> {
        let word = self.text()?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word));
        if found.is_none() {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            self.error(format!("unsupported {what} `{word}`"))
                .suggest(&word, &names)
                .help(format!("the choices are {}", names.join(", ")));
        }
        found.map(|(_, value)| *value)
    }

    /// Relative to the file that holds it.
    pub(super) fn path(&self) -> Option<Located<PathBuf>> {
        let name = self.node.as_text().or_else(|| self.expected("the name of a file"))?;
        let path = self.node.origin.folder().join(name);
        self.reader.files.borrow_mut().push(path.clone());
        Some(self.with(path))
    }

    pub(super) fn flag(&self) -> Option<bool> {
        truth(self.node).or_else(|| self.expected("`true` or `false`"))
    }

    pub(super) fn number(&self) -> Option<Located<f64>> {
        number(self.node).map(|number| self.with(number)).or_else(|| self.expected("a number"))
    }

    pub(super) fn seed(&self) -> Option<u64> {
        whole(self.node).or_else(|| self.expected("a whole number, 0 or more"))
    }

    pub(super) fn count(&self) -> Option<Located<usize>> {
        self.seed().map(|count| self.with(usize::try_from(count).unwrap_or(usize::MAX)))
    }

    pub(super) fn count_up_to(&self, limit: usize) -> Option<Located<usize>> {
        self.count().filter(|count| {
            (1..=limit).contains(&count.value)
                || self.expected(&format!("a number from 1 to the limit of {limit}")).unwrap_or(false)
        })
    }

    /// A list of numbers, or one number.
    pub(super) fn numbers(&self) -> Option<Located<Vec<f64>>> {
        if let Content::Numbers(Value::List(numbers)) = &self.node.content {
            return Some(self.with(numbers.to_vec()));
        }
        if !self.is_list() {
            return Some(self.number()?.map(|number| vec![number]));
        }
        let items = self.node.items().iter().enumerate();
        let numbers =
            items.map(|(index, item)| number(item).or_else(|| self.item(index).expected("a number")));
        numbers.collect::<Option<_>>().map(|numbers| self.with(numbers))
    }

    /// A list of rows. A plain list is one column.
    pub(super) fn matrix(&self) -> Option<Matrix> {
        if let Content::Numbers(Value::Matrix(matrix)) = &self.node.content {
            return Some(matrix.clone());
        }
        if !self.has_rows() {
            let values = self.numbers()?.value;
            return Some(Matrix { rows: values.len(), columns: 1, values: values.into() });
        }
        let rows = self.node.items().len();
        let columns = self.node.items()[0].items().len();
        let mut values = Vec::new();
        for row in self.items() {
            let numbers = row.numbers()?;
            if numbers.len() != columns {
                let length = numbers.len();
                return row.fail(format!(
                    "the matrix is ragged: this row has length {length}, the first {columns}"
                ));
            }
            values.extend(numbers.value);
        }
        Some(Matrix { rows, columns, values: values.into() })
    }

    fn has_rows(&self) -> bool {
        self.node.items().first().is_some_and(|row| matches!(row.content, Content::List(_)))
    }

    pub(super) fn value(&self) -> Option<Located<Value>> {
        Some(self.with(if let Content::Numbers(value) = &self.node.content {
            value.clone()
        } else if self.has_rows() {
            Value::Matrix(self.matrix()?)
        } else if self.is_list() {
            Value::List(self.numbers()?.value.into())
        } else {
            Value::Scalar(self.number()?.value)
        }))
    }

    pub(super) fn literal(&self) -> Option<Located<Literal>> {
        Some(self.with(match &self.node.content {
            Content::Bool(truth) => Literal::Bool(*truth),
            Content::Text(text) => Literal::Text(text.to_string()),
            Content::Whole(_) | Content::Number(_) => Literal::Number(number(self.node)?),
            Content::List(_) => {
                Literal::List(self.items().map(|item| Some(item.literal()?.value)).collect::<Option<_>>()?)
            }
            Content::Numbers(value) => {
                let list =
                    |numbers: &[f64]| Literal::List(numbers.iter().copied().map(Literal::Number).collect());
                match value {
                    Value::Matrix(matrix) => {
                        Literal::List(matrix.values.chunks(matrix.columns).map(list).collect())
                    }
                    _ => list(value.numbers()),
                }
            }
            _ => return self.expected("a number, text or a list"),
        }))
    }
}

/// PyYAML, for which most specs were written, reads `yes` and `no` as booleans.
pub(super) fn truth(node: &Node) -> Option<bool> {
    match &node.content {
        Content::Bool(truth) => Some(*truth),
        Content::Whole(number @ (0 | 1)) => Some(*number == 1),
        Content::Text(text) => match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Some(true),
            "false" | "no" | "off" => Some(false),
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn number(node: &Node) -> Option<f64> {
    match &node.content {
        Content::Whole(number) => Some(*number as f64),
        Content::Number(number) => Some(*number),
        Content::Text(text) => numeral(text).or_else(|| truth(node).map(f64::from)),
        _ => truth(node).map(f64::from),
    }
}

/// A number in quotes, or with a typographic minus, or with PyYAML's `_` between digits.
fn numeral(text: &str) -> Option<f64> {
    let plain = text
        .trim()
        .to_ascii_lowercase()
        .replace('\u{2212}', "-")
        .replace(".inf", "inf")
        .replace(".nan", "nan");
    if plain.starts_with('_') { None } else { plain.replace('_', "").parse().ok() }
}

fn whole(node: &Node) -> Option<u64> {
    let of_float = |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as u64);
    match &node.content {
        Content::Whole(number) => Some(*number),
        Content::Number(number) => of_float(*number),
        Content::Text(text) => text.trim().parse().ok().or_else(|| of_float(numeral(text)?)),
        _ => None,
    }
}
