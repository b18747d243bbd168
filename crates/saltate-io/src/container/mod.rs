//! A file or folder of any format enters; the array that a caller means leaves, or a message that lists them all.

mod bids;
mod choose;
mod columns;
mod names;
mod text;
mod zip;

pub(crate) use names::Role;
use saltate_base::ArrayFile;

use crate::format::FileFormat;
use crate::graph::KnownNodes;
use crate::member::{Content, Contents, Member, MemberReader, Stored};
use crate::table::TableKind;
use crate::{Array, Error, Loaded, Matrix, Result, hdf5, mat, npy};

pub(crate) struct Container {
    pub file: ArrayFile,
    pub format: FileFormat,
    pub members: Vec<Member>,
    reader: Box<dyn MemberReader>,
    /// For each member, once weights have been taken.
    subjects: Vec<names::Subject>,
}

impl Container {
    /// `kind` and `known` matter to text, which is read at once.
    pub(crate) fn open(file: &ArrayFile, kind: TableKind, known: KnownNodes) -> Result<Self> {
        let path = &file.path;
        let format = FileFormat::of(path)?;
        let contents = match format {
            FileFormat::Text => text::contents(file, kind, known),
            _ if file.format.is_some() || file.directed.is_some() => {
                Err(Error::new("it is not text, so `format` and `directed` say nothing of it")
                    .with_help("remove them"))
            }
            FileFormat::Folder => bids::contents(path),
            FileFormat::Zip => zip::contents(path),
            FileFormat::Npy => npy::read(path).map(|array| Contents::single(Stored::Dense(array).into())),
            FileFormat::Mat(version) => mat::contents(path, version),
            FileFormat::Hdf5 => hdf5::contents(path),
        };
        let Contents { members, reader } = contents.map_err(|error| error.in_file(path))?;
        Ok(Self { file: file.clone(), format, members, reader, subjects: Vec::new() })
    }

    /// Reads a matrix, or the one of a stack at `index`. Its shape and values are unchecked.
    pub(crate) fn matrix(
        &mut self,
        member: usize,
        index: Option<usize>,
        kind: TableKind,
    ) -> Result<Loaded<Matrix>> {
        let read = self.read(member, index, kind, Self::axis_of_matrices);
        let matrix = read.and_then(|loaded| {
            loaded.try_map(|stored| match stored.shape()[..] {
                [1, _, _] => stored.into_array()?.take(0, 0)?.to_matrix(),
                [_, _, 1] => stored.into_array()?.take(2, 0)?.to_matrix(),
                ref shape @ [_, _, _] => {
                    Err(Error::new(format!("its shape is {shape:?}, a stack of matrices"))
                        .with_help(PICK_INDEX))
                }
                _ => stored.into_matrix(),
            })
        });
        self.named(member, matrix)
    }

    /// Reads an array, or its part at `index`. Text and MATLAB have no arrays of one dimension, so there a single row
    /// or column becomes one.
    pub(crate) fn array(&mut self, member: usize, kind: TableKind) -> Result<Loaded<Array>> {
        let has_vectors = self.members[member].content != Content::Table && self.format.is_row_major();
        let read = self.read(member, self.file.index, kind, Self::outermost_axis);
        let array = read.and_then(|loaded| {
            loaded.try_map(|stored| {
                let mut array = stored.into_array()?;
                if !has_vectors && matches!(array.shape[..], [1, _] | [_, 1]) {
                    array.shape = vec![array.values.len()];
                }
                Ok(array)
            })
        });
        self.named(member, array)
    }

    /// Reads an array as it is stored, whatever the file's `index`.
    pub(crate) fn whole_array(&mut self, member: usize, kind: TableKind) -> Result<Array> {
        let array =
            self.reader.numbers(member, 0, kind).and_then(|loaded| loaded.try_map(Stored::into_array));
        self.named(member, array).map(|loaded| loaded.value)
    }

    pub(crate) fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        let strings = self.reader.strings(member).map(Loaded::from);
        self.named(member, strings).map(|loaded| loaded.value)
    }

    /// `axis_of` gives the axis along which an array of some shape is a stack, if it is one.
    fn read(
        &mut self,
        member: usize,
        index: Option<usize>,
        kind: TableKind,
        axis_of: fn(&Self, &[usize]) -> Option<usize>,
    ) -> Result<Loaded<Stored>> {
        if let Content::Cells { count, .. } = self.members[member].content {
            let cell = match index {
                None if count == 1 => 0,
                None => return Err(Error::new(format!("it holds {count} arrays")).with_help(PICK_INDEX)),
                Some(index) => crate::array::checked_index(index, count)?,
            };
            return self.reader.numbers(member, cell, kind);
        }
        let loaded = self.reader.numbers(member, 0, kind)?;
        let Some(index) = index else { return Ok(loaded) };
        let shape = loaded.value.shape();
        let Some(axis) = axis_of(self, &shape) else {
            return Err(Error::new(format!("its shape is {shape:?}, so it is no stack"))
                .with_help("remove the `index`"));
        };
        let may_be_time = kind == TableKind::Recording
            && shape.len() == 3
            && shape.iter().all(|&other| other <= shape[axis]);
        let mut part = loaded.try_map(|stored| stored.into_array()?.take(axis, index).map(Stored::Dense))?;
        part.labels = part.labels.get(index).cloned().into_iter().collect();
        if may_be_time {
            let doubt =
                format!("its shape is {shape:?}, and `index` picks along axis {axis}, which is the longest");
            part.warnings.push(
                Error::new(doubt).with_help("if that axis is time, store the subjects along it instead"),
            );
        }
        Ok(part)
    }

    /// How many matrices a member holds, if it is a stack.
    pub(crate) fn stack_size(&self, member: usize) -> Option<usize> {
        match &self.members[member].content {
            Content::Numbers(shape) => self.axis_of_matrices(shape).map(|axis| shape[axis]),
            Content::Cells { count, .. } => Some(*count),
            _ => None,
        }
    }

    /// The axis that is left over beside a square, or else the outermost.
    fn axis_of_matrices(&self, shape: &[usize]) -> Option<usize> {
        match *shape {
            [first, second, third] if first == second && second != third => Some(2),
            [first, second, third] if first != second && second == third => Some(0),
            [_, _, _] => self.outermost_axis(shape),
            _ => None,
        }
    }

    /// NumPy stacks along the first axis, MATLAB along the last, and a table has columns.
    fn outermost_axis(&self, shape: &[usize]) -> Option<usize> {
        let last = shape.len().checked_sub(1).filter(|&last| last > 0)?;
        Some(if self.format.is_row_major() { 0 } else { last })
    }

    /// Names the member and the file in the warnings and in the error.
    fn named<T>(&self, member: usize, mut loaded: Result<Loaded<T>>) -> Result<Loaded<T>> {
        let key = &self.members[member].key;
        if !key.is_empty() {
            loaded = Loaded::within(loaded, key);
        }
        Loaded::within(loaded, &self.file.path.to_string_lossy())
    }
}

const PICK_INDEX: &str = "pick one with `{path: FILE, index: 0}`, or with `FILE[0]` in a flag";
