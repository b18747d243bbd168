//! MAT format 5: lists the variables, the fields of structs and the cells, and reads one when it is asked for.

use std::rc::Rc;

use super::elements::{
    CELL_CLASS, COMPRESSED, Element, Elements, MATRIX, STRUCT_CLASS, TEXT_CLASS, cut_short,
};
use crate::limits::{MAX_DEPTH, MAX_MAT_BYTES};
use crate::member::{self, Content, Contents, Member, MemberReader, Stored};
use crate::table::TableKind;
use crate::{Error, Loaded, Result};

const HEADER_BYTES: usize = 128;
/// This many bytes are enough for the flags, dimensions and name of a variable.
const DESCRIPTION_BYTES: u64 = 4096;

/// A variable, a field or a cell, in the file or in what was unpacked from it.
#[derive(Clone)]
struct Variable {
    bytes: Rc<Vec<u8>>,
    element: Element,
    big_endian: bool,
}

#[derive(Default)]
struct Listing {
    members: Vec<Member>,
    /// For each member, its one variable, or one for each cell.
    variables: Vec<Vec<Variable>>,
}

struct Reader(Vec<Vec<Variable>>);

pub(super) fn contents(bytes: Vec<u8>) -> Result<Contents> {
    let big_endian = bytes.get(..HEADER_BYTES).ok_or_else(cut_short)?.ends_with(b"MI");
    let file = Variable {
        element: Element { kind: MATRIX, data: HEADER_BYTES..bytes.len() },
        bytes: bytes.into(),
        big_endian,
    };
    let mut listing = Listing::default();
    let mut room = MAX_MAT_BYTES;
    for variable in file.parts(file.elements())? {
        let description = variable.unpacked(DESCRIPTION_BYTES)?.elements().describe()?;
        // MATLAB keeps the data of objects in a variable without a name.
        if description.name.is_empty() {
            continue;
        }
        if description.is_numeric() {
            listing
                .add(Member::new(&description.name, Content::Numbers(description.shape)), vec![variable])?;
            continue;
        }
        // What a struct holds shows only when it is unpacked. A fault in it matters only to one who asks for it.
        let listed = variable.unpacked(room).and_then(|whole| {
            if variable.element.kind == COMPRESSED {
                room = room.saturating_sub(whole.bytes.len() as u64);
            }
            listing.search(&[], &description.name, vec![whole])
        });
        if listed.is_err() {
            listing.add(Member::new(&description.name, Content::Other), vec![variable])?;
        }
    }
    Ok(Contents { members: listing.members, reader: Box::new(Reader(listing.variables)) })
}

impl Listing {
    fn add(&mut self, member: Member, variables: Vec<Variable>) -> Result<()> {
        self.variables.push(variables);
        member::add(&mut self.members, member)
    }

    /// Lists what stands under one name: one variable, or one for each cell or each element of a struct array.
    fn search(&mut self, parents: &[String], name: &str, variables: Vec<Variable>) -> Result<()> {
        // An empty cell or field has no description.
        let Some(first) = variables.iter().find(|variable| !variable.element.data.is_empty()) else {
            return Ok(());
        };
        let mut elements = first.elements();
        let description = elements.describe()?;
        let content = match description.class() {
            _ if parents.len() >= MAX_DEPTH => Content::Other,
            STRUCT_CLASS => return self.search_fields(&[parents, &[name.to_owned()]].concat(), &variables),
            CELL_CLASS if variables.len() == 1 => {
                let cells = first.parts(elements)?;
                let holds_cells =
                    |cell: &Variable| cell.elements().describe().is_ok_and(|own| own.class() == CELL_CLASS);
                if !cells.iter().any(holds_cells) {
                    return self.search(parents, name, cells);
                }
                Content::Other
            }
            TEXT_CLASS => Content::Names,
            _ if !description.is_numeric() => Content::Other,
            _ if variables.len() == 1 => Content::Numbers(description.shape),
            _ => Content::Cells { count: variables.len(), shape: description.shape },
        };
        self.add(Member::nested(parents, ".", name, content), variables)
    }

    fn search_fields(&mut self, path: &[String], structs: &[Variable]) -> Result<()> {
        let mut fields: Vec<(String, Vec<Variable>)> = Vec::new();
        for variable in structs {
            let mut elements = variable.elements();
            elements.describe()?;
            let names = elements.field_names()?;
            if fields.is_empty() {
                fields = names.iter().map(|name| (name.clone(), Vec::new())).collect();
            }
            if !fields.iter().map(|(name, _)| name).eq(&names) {
                return Err(Error::new("its structs have different fields"));
            }
            for (value, field) in variable.parts(elements)?.into_iter().zip((0..names.len()).cycle()) {
                fields[field].1.push(value);
            }
        }
        fields.into_iter().try_for_each(|(name, values)| self.search(path, &name, values))
    }
}

impl Variable {
    fn elements(&self) -> Elements<'_> {
        Elements { bytes: &self.bytes, rest: self.element.data.clone(), big_endian: self.big_endian }
    }

    /// The variables that remain under a cursor on its elements.
    fn parts(&self, mut elements: Elements) -> Result<Vec<Self>> {
        let mut parts = Vec::new();
        while !elements.rest.is_empty() {
            let element = elements.next()?;
            if ![MATRIX, COMPRESSED].contains(&element.kind) {
                return Err(Error::damaged(format!(
                    "an element of type {} stands where a variable should",
                    element.kind
                )));
            }
            member::check_count(parts.len() + 1)?;
            parts.push(Self { element, ..self.clone() });
        }
        Ok(parts)
    }

    /// A compressed variable is unpacked only to `wanted` bytes.
    fn unpacked(&self, wanted: u64) -> Result<Self> {
        if self.element.kind != COMPRESSED {
            return Ok(self.clone());
        }
        let bytes = self.elements().unpack(&self.element, wanted)?;
        Ok(Self { element: Element { kind: MATRIX, data: 0..bytes.len() }, bytes: bytes.into(), ..*self })
    }
}

impl MemberReader for Reader {
    fn numbers(&mut self, member: usize, cell: usize, _: TableKind) -> Result<Loaded<Stored>> {
        let variable = &self.0[member][cell];
        if variable.element.data.is_empty() {
            return Err(Error::new("it is empty"));
        }
        variable.unpacked(u64::MAX)?.elements().variable().map(Loaded::from)
    }

    fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        let texts = self.0[member].iter().map(|variable| variable.unpacked(u64::MAX)?.elements().text());
        Ok(texts.collect::<Result<Vec<_>>>()?.concat())
    }
}
