//! MAT format 7.3: a dataset with its axes reversed for an array, a group for a struct or a sparse matrix, and
//! references into the group `#refs#` for cells and for the fields of a struct array.

use std::collections::HashMap;
use std::path::Path;

use hdf5_reader::group::Group;
use hdf5_reader::reference::read_object_references;
use hdf5_reader::{Dataset, Datatype, Hdf5File};

use super::dataset::{self, number_attribute, text_attribute};
use super::file::{open, shape_of};
use crate::limits::MAX_DEPTH;
use crate::matrix::Sparse;
use crate::member::{self, Content, Contents, Member, MemberReader, Stored};
use crate::table::TableKind;
use crate::{Error, Loaded, Matrix, Result};

#[derive(Clone)]
enum Variable {
    Dense(Box<Dataset>),
    Sparse { group: Group, rows: usize },
    Struct(Group),
}

struct Reader {
    file: Hdf5File,
    /// For each member, its one variable, or one for each cell.
    variables: Vec<Vec<Variable>>,
}

struct Listing {
    reader: Reader,
    members: Vec<Member>,
    /// What references point to, by its address. It is read when it is first needed.
    referred: Option<HashMap<u64, Variable>>,
    n_searched: usize,
}

pub(crate) fn contents(path: &Path) -> Result<Contents> {
    let file = open(path)?;
    let root = file.root_group()?;
    let reader = Reader { file, variables: Vec::new() };
    let mut listing = Listing { reader, members: Vec::new(), referred: None, n_searched: 0 };
    listing.search_fields(&[], &[root])?;
    Ok(Contents { members: listing.members, reader: Box::new(listing.reader) })
}

/// The variables in a group, each with its name and address.
fn variables(group: &Group) -> Result<Vec<(String, u64, Variable)>> {
    let (groups, datasets) = group.members()?;
    let mut found = Vec::new();
    for dataset in datasets {
        found.push((dataset.name().to_owned(), dataset.address(), Variable::Dense(dataset.into())));
    }
    for group in groups.into_iter().filter(|group| !group.name().starts_with('#')) {
        let rows =
            number_attribute(&group.attributes()?, "MATLAB_sparse").and_then(|rows| rows.first().copied());
        let variable = match rows {
            Some(rows) => Variable::Sparse { group: group.clone(), rows: rows as usize },
            None => Variable::Struct(group.clone()),
        };
        found.push((group.name().to_owned(), group.address(), variable));
    }
    Ok(found)
}

impl Listing {
    /// Lists the fields of one struct, or of each struct in a cell array.
    fn search_fields(&mut self, path: &[String], structs: &[Group]) -> Result<()> {
        let mut fields: Vec<(String, Vec<Variable>)> = Vec::new();
        for group in structs {
            for (name, _, variable) in variables(group)? {
                self.n_searched += 1;
                member::check_count(self.n_searched)?;
                match fields.iter_mut().find(|(known, _)| *known == name) {
                    Some((_, values)) => values.push(variable),
                    None => fields.push((name, vec![variable])),
                }
            }
        }
        // With a field that only some structs have, an index would pick another subject.
        fields.retain(|(_, values)| values.len() == structs.len());
        fields.into_iter().try_for_each(|(name, values)| self.search(path, &name, values))
    }

    fn search(&mut self, parents: &[String], name: &str, mut variables: Vec<Variable>) -> Result<()> {
        if let [Variable::Dense(dataset)] = &variables[..]
            && matches!(dataset.dtype(), Datatype::Reference { .. })
            && let Some(cells) = self.cells(dataset)
        {
            variables = cells;
        }
        let as_struct = |variable: &Variable| {
            if let Variable::Struct(group) = variable { Some(group.clone()) } else { None }
        };
        if let Some(structs) = variables.iter().map(as_struct).collect::<Option<Vec<_>>>()
            && parents.len() < MAX_DEPTH
        {
            return self.search_fields(&[parents, &[name.to_owned()]].concat(), &structs);
        }
        let content = match variables.iter().map(Variable::content).find(|content| *content != Content::Other)
        {
            Some(Content::Numbers(shape)) if variables.len() > 1 => {
                Content::Cells { count: variables.len(), shape }
            }
            other => other.unwrap_or(Content::Other),
        };
        self.reader.variables.push(variables);
        member::add(&mut self.members, Member::nested(parents, ".", name, content))
    }

    fn cells(&mut self, references: &Dataset) -> Option<Vec<Variable>> {
        let file = &self.reader.file;
        member::check_count(references.num_elements().ok()?.try_into().ok()?).ok()?;
        let addresses =
            read_object_references(&references.read_raw_bytes().ok()?, file.superblock().offset_size).ok()?;
        if self.referred.is_none() {
            let all = variables(&file.group("#refs#").ok()?).ok()?;
            self.referred = Some(all.into_iter().map(|(_, address, variable)| (address, variable)).collect());
        }
        addresses.iter().map(|address| self.referred.as_ref()?.get(address).cloned()).collect()
    }
}

impl Variable {
    fn content(&self) -> Content {
        match self {
            Self::Dense(dataset) => {
                let attributes = dataset.attributes();
                let class = text_attribute(&attributes, "MATLAB_class").unwrap_or_default();
                let is_number =
                    ["double", "single", "logical", "int", "uint"].iter().any(|kind| class.starts_with(kind));
                match class.as_str() {
                    _ if attributes.iter().any(|attribute| attribute.name == "MATLAB_empty") => {
                        Content::Other
                    }
                    "char" => Content::Names,
                    _ if is_number => Content::Numbers(shape_of(dataset).into_iter().rev().collect()),
                    _ => Content::Other,
                }
            }
            Self::Sparse { group, rows } => {
                let starts = group.dataset("jc").ok().and_then(|starts| shape_of(&starts).into_iter().max());
                starts
                    .map_or(Content::Other, |starts| Content::Numbers(vec![*rows, starts.saturating_sub(1)]))
            }
            Self::Struct(_) => Content::Other,
        }
    }
}

impl Reader {
    fn dense(&self, dataset: &Dataset) -> Result<Stored> {
        let mut stored = dataset::numbers(&self.file, dataset)?;
        stored.shape.reverse();
        Stored::from_column_major(stored.shape, stored.values)
    }

    fn sparse(&self, group: &Group, shape: &[usize]) -> Result<Stored> {
        let (_, present) = group.member_names()?;
        // A matrix of zeros has only `jc`.
        let part = |name: &str| {
            if present.iter().any(|part| part == name) {
                dataset::numbers(&self.file, &group.dataset(name)?).map(|part| part.values)
            } else {
                Ok(Vec::new())
            }
        };
        let shape: Vec<f64> = shape.iter().map(|&axis| axis as f64).collect();
        let layout = Sparse::Columns { starts: &part("jc")?, indices: &part("ir")? };
        Matrix::from_sparse(&shape, layout, &part("data")?).map(Stored::Sparse)
    }
}

impl MemberReader for Reader {
    fn numbers(&mut self, member: usize, cell: usize, _: TableKind) -> Result<Loaded<Stored>> {
        let variable = &self.variables[member][cell];
        let stored = match (variable, variable.content()) {
            (Variable::Dense(dataset), Content::Numbers(_)) => self.dense(dataset),
            (Variable::Sparse { group, .. }, Content::Numbers(shape)) => self.sparse(group, &shape),
            _ => Err(Error::new("it is empty, or holds text, cells or an object, not numbers")),
        };
        stored.map(Loaded::from)
    }

    fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        let rows = |variable: &Variable| match variable {
            Variable::Dense(dataset) if variable.content() == Content::Names => {
                Ok(self.dense(dataset)?.into_array()?.rows_as_text())
            }
            _ => Err(Error::new("it does not hold text")),
        };
        Ok(self.variables[member].iter().map(rows).collect::<Result<Vec<_>>>()?.concat())
    }
}
