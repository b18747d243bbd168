//! Finds where each scalar of a YAML text starts.
//!
//! serde_yaml gives positions only with errors. So a value remembers how many scalars came before it, and a
//! second pass, made when the first problem is printed, fails at every scalar to learn where each one is.

use std::fmt;
use std::path::PathBuf;

use saltate_written::{LineAndColumn, Source};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

/// Makes a source of YAML text whose paths are relative to `folder`.
pub(crate) fn yaml_source(name: String, text: String, folder: PathBuf) -> Source {
    Source::new(name, text, folder, scalar_starts)
}

fn scalar_starts(text: &str) -> Vec<LineAndColumn> {
    let mut starts = Vec::new();
    let _ = Locator(&mut starts).deserialize(serde_yaml::Deserializer::from_str(text));
    starts
}

/// Walks a valid document. It accepts lists, maps and tags, so each error is at a scalar.
struct Locator<'a>(&'a mut Vec<LineAndColumn>);

impl<'de> DeserializeSeed<'de> for Locator<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if let Err(error) = deserializer.deserialize_any(Locator(self.0)) {
            // The error's type is hidden here, so its position comes from its text.
            self.0.push(position_in(&error.to_string()).unwrap_or((1, 1)));
        }
        Ok(())
    }
}

fn position_in(message: &str) -> Option<LineAndColumn> {
    let (line, column) = message.rsplit_once(" at line ")?.1.split_once(" column ")?;
    Some((line.parse().ok()?, column.parse().ok()?))
}

impl<'de> Visitor<'de> for Locator<'_> {
    type Value = ();

    fn expecting(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Locator(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_key_seed(Locator(self.0))?.is_some() {
            map.next_value_seed(Locator(self.0))?;
        }
        Ok(())
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        let (_tag, content) = tagged.variant::<String>()?;
        content.newtype_variant_seed(self)
    }
}
