//! Builds the tree from serde_yaml's events, within the limits.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fmt, fs, mem};

use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::survey::{self, Excess};
use super::{Content, Node, Pair, read_file};
use crate::diagnostics::{Origin, Segment, Source};
use crate::limits::{MAX_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_NESTING, MAX_VALUES};
use crate::{Place, Problems};

/// Parses the files of one spec, which share the limits.
pub(crate) struct Parser<'a> {
    pub(crate) problems: &'a mut Problems,
    /// The files being read, outermost first.
    open_files: Vec<PathBuf>,
    nesting: usize,
    used: Used,
}

#[derive(Default)]
struct Used {
    file_bytes: usize,
    text_bytes: usize,
    values: usize,
    includes: usize,
}

impl Used {
    fn excess(&self) -> Option<String> {
        let limit = if self.values > MAX_VALUES {
            format!("{MAX_VALUES} values")
        } else if self.file_bytes.max(self.text_bytes) > MAX_BYTES {
            format!("{} MiB", MAX_BYTES >> 20)
        } else if self.includes > MAX_INCLUDES {
            format!("{MAX_INCLUDES} includes")
        } else {
            return None;
        };
        Some(format!("with its aliases and includes expanded, the spec is over the limit of {limit}"))
    }
}

fn too_deep() -> String {
    format!("lists and maps are nested deeper than the limit of {MAX_NESTING}")
}

impl<'a> Parser<'a> {
    pub(crate) fn new(problems: &'a mut Problems) -> Self {
        Self { problems, open_files: Vec::new(), nesting: 0, used: Used::default() }
    }

    /// Parses a source whose content stands at `base`. Nothing leaves if it is not valid YAML.
    pub(crate) fn parse(&mut self, source: Source, base: &Place) -> Option<Node> {
        let source = Arc::new(source);
        let at_byte =
            |byte: usize| base.child(Segment::Same, &Origin::Byte(source.clone(), byte as u32), None);
        self.used.file_bytes += source.text.len();
        match survey::check(&source.text) {
            Ok(()) => {}
            Err(Excess::Nesting(byte)) => {
                self.problems.error(&at_byte(byte), too_deep());
                return None;
            }
            Err(Excess::Values) => {
                let message = format!("`{}` is over the limit of {MAX_VALUES} values", source.name);
                self.problems.error(base, message).help("keep large matrices in files of their own");
                return None;
            }
        }
        let earlier = mem::take(self.problems);
        let nesting = self.nesting;
        self.open_files.push(fs::canonicalize(&source.name).unwrap_or_default());
        let mut builder = Builder { parser: self, source: &source, base, path: Vec::new(), scalars: 0 };
        let parsed = builder.deserialize(serde_yaml::Deserializer::from_str(&source.text));
        self.open_files.pop();
        self.nesting = nesting;
        let found = mem::replace(self.problems, earlier);
        match &parsed {
            // Scalars can be located only in a valid document.
            Ok(_) => self.problems.extend(found),
            Err(error) => {
                let byte = error.location().map_or(0, |location| location.index());
                self.syntax_error(error, &source.text, &at_byte(byte));
            }
        }
        parsed.ok()
    }

    fn syntax_error(&mut self, error: &serde_yaml::Error, yaml: &str, place: &Place) {
        const FIXES: [(&str, &str); 5] = [
            ("cannot start any token", "indent with spaces, not tabs; quote text that starts with @, % or `"),
            ("tab character", "indent with spaces, not tabs"),
            ("mapping values are not allowed", "check the indentation, and quote text that holds `: `"),
            ("while parsing a flow", "close the bracket, or quote an expression that holds `,` or brackets"),
            ("while parsing a block", "check the indentation, and quote text that starts with a bracket"),
        ];
        let text = error.to_string();
        let message = if let Some(excess) = self.used.excess() {
            excess
        } else if text.contains(&too_deep()) {
            too_deep()
        } else if text.contains("repetition limit") {
            "the aliases expand to over 100 times the size of the file, which is the limit".into()
        } else if text.contains("more than one document") {
            "the file holds more than one YAML document (`---`)".into()
        } else {
            format!("invalid YAML: {text}")
        };
        let problem = self.problems.error(place, message);
        let first_line = yaml.lines().find(|line| !line.trim().is_empty() && !line.starts_with(['#', '%']));
        if first_line.is_some_and(|first| first.starts_with("```")) {
            problem.help("remove the lines of ``` around the spec");
        } else if first_line
            .is_some_and(|first| first.starts_with(char::is_alphabetic) && !first.contains(':'))
        {
            problem.help("if the first line is a title, start it with `#`");
        } else if yaml.contains(":\u{a0}") {
            problem.help("a no-break space follows a `:` in this file; replace it by a plain one");
        } else if let Some((_, fix)) = FIXES.iter().find(|(symptom, _)| text.contains(symptom)) {
            problem.help(*fix);
        }
    }

    fn include(&mut self, name: &Node, place: &Place) -> Option<Node> {
        self.used.includes += 1;
        match self.open_included(name) {
            Ok(source) => self.parse(source, place),
            Err(message) => {
                self.problems.error(place, message);
                None
            }
        }
    }

    fn open_included(&self, name: &Node) -> Result<Source, String> {
        let path = name.origin.folder().join(name.as_text().ok_or("`!include` needs the name of a file")?);
        if fs::canonicalize(&path).is_ok_and(|real| self.open_files.contains(&real)) {
            return Err(format!("`{}` includes itself, in a cycle", path.display()));
        }
        if self.open_files.len() > MAX_INCLUDE_DEPTH {
            return Err(format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"));
        }
        read_file(&path)
    }
}

/// Builds the nodes of one source.
struct Builder<'a, 'p> {
    parser: &'a mut Parser<'p>,
    source: &'a Arc<Source>,
    base: &'a Place,
    path: Vec<Segment>,
    /// How many have been seen.
    scalars: u32,
}

impl Builder<'_, '_> {
    fn place(&self) -> Place {
        let step = |place: Place, segment: &Segment| place.child(segment.clone(), &Origin::Nowhere, None);
        self.path.iter().fold(self.base.clone(), step)
    }

    fn node<E: de::Error>(&mut self, content: Content, scalar: u32) -> Result<Node, E> {
        self.parser.used.values += 1;
        match self.parser.used.excess() {
            Some(excess) => Err(E::custom(excess)),
            None => Ok(Node { content, origin: Origin::Scalar(self.source.clone(), scalar) }),
        }
    }

    fn scalar<E: de::Error>(&mut self, content: Content) -> Result<Node, E> {
        self.scalars += 1;
        self.node(content, self.scalars - 1)
    }

    fn container<E: de::Error>(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<Content, E>,
    ) -> Result<Node, E> {
        if self.parser.nesting == MAX_NESTING {
            return Err(E::custom(too_deep()));
        }
        let first = self.scalars;
        self.parser.nesting += 1;
        let content = fill(self)?;
        self.parser.nesting -= 1;
        self.node(content, first.min(self.scalars.saturating_sub(1)))
    }

    fn under<T>(&mut self, segment: Segment, read: impl FnOnce(&mut Self) -> T) -> T {
        self.path.push(segment);
        let value = read(self);
        self.path.pop();
        value
    }

    /// Drops repeated keys, which are errors, and expands `<<` in place. Written keys win.
    fn settle(&mut self, written: Vec<Pair>) -> Vec<Pair> {
        let mut keys = HashSet::with_capacity(written.len());
        let is_new: Vec<_> = written.iter().map(|pair| keys.insert(pair.key.clone())).collect();
        let mut pairs = Vec::with_capacity(written.len());
        for (pair, is_new) in written.into_iter().zip(is_new) {
            if !is_new {
                let place = pair.key_place(&self.place());
                self.parser.problems.error(&place, format!("duplicate key `{}`", pair.key));
            } else if &*pair.key != "<<" {
                pairs.push(pair);
            } else {
                let place = pair.key_place(&self.place());
                let bases =
                    if let Content::List(bases) = pair.value.content { bases } else { vec![pair.value] };
                for base in bases {
                    match base.content {
                        Content::Map(base) => {
                            pairs.extend(base.into_iter().filter(|pair| keys.insert(pair.key.clone())));
                        }
                        Content::Broken => {}
                        _ => _ = self.parser.problems.error(&place, "`<<` merges a map or a list of maps"),
                    }
                }
            }
        }
        pairs
    }
}

impl<'de> DeserializeSeed<'de> for &mut Builder<'_, '_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Builder<'_, '_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Content::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Content::Null)
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<Node, E> {
        self.scalar(Content::Bool(truth))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Node, E> {
        self.scalar(Content::Whole(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Node, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u128<E: de::Error>(self, number: u128) -> Result<Node, E> {
        self.visit_f64(number as f64)
    }

    fn visit_i128<E: de::Error>(self, number: i128) -> Result<Node, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Node, E> {
        self.scalar(Content::Number(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.parser.used.text_bytes += text.len();
        self.scalar(Content::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        self.container(|builder| {
            let mut items = Vec::new();
            while let Some(item) =
                builder.under(Segment::Index(items.len()), |b| list.next_element_seed(b))?
            {
                items.push(item);
            }
            Ok(Content::List(items))
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        self.container(|builder| {
            let mut pairs = Vec::new();
            while let Some(Node { content, origin }) = map.next_key_seed(&mut *builder)? {
                let key: Arc<str> = match content {
                    Content::Text(text) => text,
                    Content::Null => "null".into(),
                    content => {
                        let spelling = Node { content, origin: Origin::Nowhere }.spelling();
                        spelling.ok_or_else(|| de::Error::custom("a key must be a name"))?.into()
                    }
                };
                let value = builder.under(Segment::Key(key.clone()), |b| map.next_value_seed(b))?;
                pairs.push(Pair { key, key_origin: origin, value });
            }
            Ok(Content::Map(builder.settle(pairs)))
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Node, A::Error> {
        let (tag, content) = tagged.variant::<String>()?;
        let node = content.newtype_variant_seed(&mut *self)?;
        let place = node.place(&self.place(), Segment::Same);
        let included = if tag == "include" {
            self.parser.include(&node, &place)
        } else {
            let problem = self.parser.problems.error(&place, format!("unknown tag `!{tag}`"));
            problem.help("the only tag is `!include`; quote text that starts with `!`");
            None
        };
        Ok(included.unwrap_or(Node { content: Content::Broken, origin: node.origin }))
    }
}
