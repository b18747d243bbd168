//! Lists the datasets of an HDF5 file, and the groups that spell a matrix as TVBO, SciPy and AnnData do.

use std::collections::HashSet;
use std::path::Path;

use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype, Hdf5File};

use super::dataset::{self, number_attribute, number_type, text_attribute};
use super::file::{open, shape_of};
use crate::limits::MAX_DEPTH;
use crate::member::{self, Content, Contents, Member, MemberReader, Stored};
use crate::table::TableKind;
use crate::{Error, Loaded, Matrix, Result};

enum Object {
    Dataset(Box<Dataset>),
    Sparse { group: Group, format: String, shape: Option<Vec<f64>> },
}

struct Reader {
    file: Hdf5File,
    objects: Vec<Object>,
}

#[derive(Default)]
struct Listing {
    members: Vec<Member>,
    objects: Vec<Object>,
    /// The groups that lead to the present one, to which a link may point back.
    open_groups: HashSet<u64>,
    n_groups: usize,
}

pub(crate) fn contents(path: &Path) -> Result<Contents> {
    let file = open(path)?;
    let mut listing = Listing::default();
    listing.search(&file.root_group()?, &[])?;
    Ok(Contents { members: listing.members, reader: Box::new(Reader { file, objects: listing.objects }) })
}

impl Listing {
    fn search(&mut self, group: &Group, parents: &[String]) -> Result<()> {
        self.n_groups += 1;
        member::check_count(self.n_groups)?;
        if parents.len() > MAX_DEPTH || !self.open_groups.insert(group.address()) {
            return Ok(());
        }
        let (groups, datasets) = group.members()?;
        for dataset in datasets {
            let member = Member::nested(parents, "/", dataset.name(), content(&dataset));
            self.add(member, Object::Dataset(dataset.into()))?;
        }
        let is_tvbo = parents == ["edges"];
        for inner in groups {
            let name = inner.name().to_owned();
            let Some((content, object)) = matrix_of(&inner, is_tvbo)? else {
                self.search(&inner, &[parents, &[name]].concat())?;
                continue;
            };
            let member = Member::nested(parents, "/", &name, content);
            self.add(Member { rank: if is_tvbo { 0 } else { member.rank }, ..member }, object)?;
        }
        self.open_groups.remove(&group.address());
        Ok(())
    }

    fn add(&mut self, member: Member, object: Object) -> Result<()> {
        self.objects.push(object);
        member::add(&mut self.members, member)
    }
}

fn content(dataset: &Dataset) -> Content {
    match dataset.dtype() {
        Datatype::String { .. } | Datatype::VarLen { .. } => Content::Names,
        other if number_type(other).is_some() => Content::Numbers(shape_of(dataset)),
        _ => Content::Other,
    }
}

/// The matrix that a group spells with its `data`, if it does.
fn matrix_of(group: &Group, is_tvbo: bool) -> Result<Option<(Content, Object)>> {
    let Ok(data) = group.dataset("data") else { return Ok(None) };
    let attributes = group.attributes()?;
    let format = ["format", "encoding-type", "h5sparse_format"]
        .iter()
        .find_map(|name| text_attribute(&attributes, name));
    Ok(match format.as_deref().map(|format| format.trim_end_matches("_matrix")) {
        None if !is_tvbo => None,
        None | Some("dense") => Some((content(&data), Object::Dataset(data.into()))),
        Some(format) if is_tvbo || ["csr", "csc", "coo"].contains(&format) => {
            let shape =
                ["shape", "h5sparse_shape"].iter().find_map(|name| number_attribute(&attributes, name));
            let sizes =
                |shape: &Vec<f64>| Content::Numbers(shape.iter().map(|&axis| axis as usize).collect());
            let content = shape.as_ref().map_or(Content::Other, sizes);
            Some((content, Object::Sparse { group: group.clone(), format: format.to_owned(), shape }))
        }
        Some(_) => None,
    })
}

impl MemberReader for Reader {
    fn numbers(&mut self, member: usize, _: usize, _: TableKind) -> Result<Loaded<Stored>> {
        let stored = match &self.objects[member] {
            Object::Dataset(dataset) => Stored::Dense(dataset::numbers(&self.file, dataset)?),
            Object::Sparse { group, format, shape } => {
                let shape = shape
                    .as_ref()
                    .ok_or_else(|| Error::new("it has no attribute `shape` of two whole numbers"))?;
                let read = |name: &str| dataset::numbers(&self.file, &group.dataset(name)?);
                let mut part =
                    |name: &str| read(name).map(|part| part.values).map_err(|error| error.within(name));
                Stored::Sparse(Matrix::from_scipy(format, shape, &mut part)?)
            }
        };
        Ok(stored.into())
    }

    fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        match &self.objects[member] {
            Object::Dataset(dataset) => dataset::strings(dataset),
            Object::Sparse { .. } => Err(Error::new("it holds numbers, not text")),
        }
    }
}
