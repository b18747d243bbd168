//! A BIDS folder: a file `*meas-M_relmat*.tsv` for each measure, and the labels in `*_nodeindices.tsv`.

use std::path::{Path, PathBuf};

use saltate_base::has_ending;

use crate::member::{self, Content, Contents, Member, MemberReader, Stored};
use crate::table::records::Records;
use crate::table::{self, TableKind};
use crate::{Error, Loaded, Result, unpack};

/// The file of each member.
struct BidsReader(Vec<PathBuf>);

pub(super) fn contents(folder: &Path) -> Result<Contents> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if has_ending(name.as_ref(), "tsv") && !name.starts_with('.') {
            files.push(name);
        }
    }
    files.sort();
    let mut members = Vec::new();
    let mut paths = Vec::new();
    for file in files {
        let member = match measure(&file) {
            Some(measure) => Member::new(measure, Content::Table),
            None if file.to_lowercase().contains("nodeindices.tsv") => Member::new("labels", Content::Names),
            None => continue,
        };
        paths.push(folder.join(&file));
        member::add(&mut members, Member { key: file, ..member })?;
    }
    Ok(Contents { members, reader: Box::new(BidsReader(paths)) })
}

fn measure(file: &str) -> Option<&str> {
    let entities = file.split_once("meas-")?.1.split_once("_relmat")?.0;
    Some(entities.split_once("_desc-").map_or(entities, |(measure, _)| measure))
}

impl MemberReader for BidsReader {
    fn numbers(&mut self, member: usize, _: usize, kind: TableKind) -> Result<Loaded<Stored>> {
        let path = &self.0[member];
        if kind.is_matrix()
            && let Some(matrix) = table::plain_matrix(&mut unpack::open(path)?)
        {
            return Ok(Stored::Sparse(matrix).into());
        }
        table::parse(&table::decode(&unpack::bytes(&mut unpack::open(path)?)?)?, kind)
    }

    /// Reads the column `label`, in the order of the column `matrix_index` if there is one.
    fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        let bytes = unpack::bytes(&mut unpack::open(&self.0[member])?)?;
        let text = table::decode(&bytes)?;
        let Some((records, column)) = Records::headed_by(&text, &["label"])? else {
            return Err(Error::new("it has no column `label`").with_help("name the columns in its first row"));
        };
        let labels = records.texts(column)?;
        let Some(order) = records.column(&["matrix_index"]) else { return Ok(labels) };
        let mut numbered: Vec<_> = records.numbers(order)?.into_iter().zip(labels).collect();
        numbered.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(numbered.into_iter().map(|(_, label)| label).collect())
    }
}
