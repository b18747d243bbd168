//! Builds the tree from serde_yaml's events, within the limits.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, mem};

use saltate_written::{Origin, Place, Problems, Segment, Source};
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::files::read_file;
use super::node::{YamlContent, YamlNode, YamlPair};
use super::survey::{self, Excess};
use crate::limits::{MAX_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_NESTING, MAX_VALUES};

/// Parses the files of one spec, which share the limits.
pub(crate) struct Parser<'a> {
    pub(crate) problems: &'a mut Problems,
    /// The files being read, outermost first.
    open_files: Vec<PathBuf>,
    nesting: usize,
    /// Whether the file being read was given up for its depth. The error of serde_yaml carries only text.
    hit_nesting_limit: bool,
    usage: Usage,
}

#[derive(Default)]
struct Usage {
    file_bytes: usize,
    text_bytes: usize,
    values: usize,
    includes: usize,
}

impl Usage {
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
        Self {
            problems,
            open_files: Vec::new(),
            nesting: 0,
            hit_nesting_limit: false,
            usage: Usage::default(),
        }
    }

    /// Reads and parses the file of a spec. Returns `None` after reporting why it could not.
    pub(crate) fn parse_file(&mut self, path: &Path) -> Option<YamlNode> {
        match read_file(path) {
            Ok(source) => self.parse(source, &Place::default()),
            Err(message) => {
                self.problems.error(&Place::default(), message);
                None
            }
        }
    }

    /// Parses a source whose content stands at `base`. Returns `None` if it is not valid YAML.
    pub(crate) fn parse(&mut self, source: Source, base: &Place) -> Option<YamlNode> {
        let source = Arc::new(source);
        let at_byte =
            |byte: usize| base.child(Segment::Same, &Origin::Byte(source.clone(), byte as u32), None);
        self.usage.file_bytes += source.text.len();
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
        let mut builder = TreeBuilder { parser: self, source: &source, base, path: Vec::new(), scalars: 0 };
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
        // serde_yaml tells its own errors apart only by their text.
        let text = error.to_string();
        let hit_nesting_limit = mem::take(&mut self.hit_nesting_limit);
        let message = if let Some(excess) = self.usage.excess() {
            excess
        } else if hit_nesting_limit {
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

    fn include(&mut self, name: &YamlNode, place: &Place) -> Option<YamlNode> {
        self.usage.includes += 1;
        match self.open_included(name) {
            Ok(source) => self.parse(source, place),
            Err(message) => {
                self.problems.error(place, message);
                None
            }
        }
    }

    fn open_included(&self, name: &YamlNode) -> Result<Source, String> {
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
struct TreeBuilder<'a, 'p> {
    parser: &'a mut Parser<'p>,
    source: &'a Arc<Source>,
    base: &'a Place,
    path: Vec<Segment>,
    /// The number of scalars seen so far.
    scalars: u32,
}

impl TreeBuilder<'_, '_> {
    fn place(&self) -> Place {
        let step = |place: Place, segment: &Segment| place.child(segment.clone(), &Origin::Nowhere, None);
        self.path.iter().fold(self.base.clone(), step)
    }

    fn node<E: de::Error>(&mut self, content: YamlContent, scalar: u32) -> Result<YamlNode, E> {
        self.parser.usage.values += 1;
        match self.parser.usage.excess() {
            Some(excess) => Err(E::custom(excess)),
            None => Ok(YamlNode { content, origin: Origin::Scalar(self.source.clone(), scalar) }),
        }
    }

    fn scalar<E: de::Error>(&mut self, content: YamlContent) -> Result<YamlNode, E> {
        self.scalars += 1;
        self.node(content, self.scalars - 1)
    }

    fn container<E: de::Error>(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<YamlContent, E>,
    ) -> Result<YamlNode, E> {
        if self.parser.nesting == MAX_NESTING {
            self.parser.hit_nesting_limit = true;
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
    fn expand_merge_keys(&mut self, written: Vec<YamlPair>) -> Vec<YamlPair> {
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
                    if let YamlContent::List(bases) = pair.value.content { bases } else { vec![pair.value] };
                for base in bases {
                    match base.content {
                        YamlContent::Map(base) => {
                            pairs.extend(base.into_iter().filter(|pair| keys.insert(pair.key.clone())));
                        }
                        YamlContent::Broken => {}
                        _ => {
                            self.parser.problems.error(&place, "`<<` merges a map or a list of maps");
                        }
                    }
                }
            }
        }
        pairs
    }
}

impl<'de> DeserializeSeed<'de> for &mut TreeBuilder<'_, '_> {
    type Value = YamlNode;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<YamlNode, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut TreeBuilder<'_, '_> {
    type Value = YamlNode;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a YAML value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<YamlNode, E> {
        self.scalar(YamlContent::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<YamlNode, E> {
        self.scalar(YamlContent::Null)
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<YamlNode, E> {
        self.scalar(YamlContent::Bool(truth))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<YamlNode, E> {
        self.scalar(YamlContent::Whole(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<YamlNode, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u128<E: de::Error>(self, number: u128) -> Result<YamlNode, E> {
        self.visit_f64(number as f64)
    }

    fn visit_i128<E: de::Error>(self, number: i128) -> Result<YamlNode, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<YamlNode, E> {
        self.scalar(YamlContent::Number(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<YamlNode, E> {
        self.parser.usage.text_bytes += text.len();
        self.scalar(YamlContent::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<YamlNode, A::Error> {
        self.container(|builder| {
            let mut items = Vec::new();
            while let Some(item) =
                builder.under(Segment::Index(items.len()), |builder| list.next_element_seed(builder))?
            {
                items.push(item);
            }
            Ok(YamlContent::List(items))
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<YamlNode, A::Error> {
        self.container(|builder| {
            let mut pairs = Vec::new();
            while let Some(YamlNode { content, origin }) = map.next_key_seed(&mut *builder)? {
                let key: Arc<str> = match content {
                    YamlContent::Text(text) => text,
                    YamlContent::Null => "null".into(),
                    content => {
                        let spelling = YamlNode { content, origin: Origin::Nowhere }.spelling();
                        spelling.ok_or_else(|| de::Error::custom("a key must be a name"))?.into()
                    }
                };
                let value =
                    builder.under(Segment::Key(key.clone()), |builder| map.next_value_seed(builder))?;
                pairs.push(YamlPair { key, key_origin: origin, value });
            }
            Ok(YamlContent::Map(builder.expand_merge_keys(pairs)))
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<YamlNode, A::Error> {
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
        Ok(included.unwrap_or(YamlNode { content: YamlContent::Broken, origin: node.origin }))
    }
}
