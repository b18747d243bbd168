//! The arrays in a file of any format: what is known of one before it is read, and how it is read.

use crate::error::quote;
use crate::limits::{MAX_MEMBERS, count_values};
use crate::table::TableKind;
use crate::{Array, Error, Loaded, Matrix, Result};

pub(crate) struct Member {
    /// Its whole name, as a `key` spells it. It is empty in a file that can hold only one array.
    pub key: String,
    /// Its own name, without folders, structs and endings.
    pub name: String,
    /// Among members that would do as well otherwise, those of the lowest rank are meant.
    pub rank: usize,
    pub content: Content,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Content {
    Numbers(Vec<usize>),
    /// Arrays that are stored one by one, as in a cell array. The shape is that of the first.
    Cells {
        count: usize,
        shape: Vec<usize>,
    },
    /// Text that may be a table, whose shape shows only when it is read.
    Table,
    Names,
    /// Anything else. Reading it says what it is.
    Other,
}

/// The numbers of a member.
#[derive(Clone)]
pub(crate) enum Stored {
    Dense(Array),
    Sparse(Matrix),
}

/// Reads the members of one file, by their position in its list.
pub(crate) trait MemberReader {
    /// `cell` is 0 unless the member holds cells.
    fn numbers(&mut self, member: usize, cell: usize, kind: TableKind) -> Result<Loaded<Stored>>;

    /// Its names, or the lines of a table.
    fn strings(&mut self, member: usize) -> Result<Vec<String>>;
}

/// The members of a file, and their reader.
pub(crate) struct Contents {
    pub members: Vec<Member>,
    pub reader: Box<dyn MemberReader>,
}

impl Member {
    /// A member at the top of its file.
    pub(crate) fn new(name: &str, content: Content) -> Self {
        Self { key: name.to_owned(), name: name.to_owned(), rank: 0, content }
    }

    /// A member of the struct or group that `parents` lead to.
    pub(crate) fn nested(parents: &[String], separator: &str, name: &str, content: Content) -> Self {
        let key = [parents, &[name.to_owned()]].concat().join(separator);
        Self { key, rank: parents.len(), ..Self::new(name, content) }
    }

    /// Its name and shape, for a message.
    pub(crate) fn described(&self) -> String {
        let sizes = |shape: &[usize]| shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        let key = quote(&self.key);
        match &self.content {
            Content::Numbers(shape) if !shape.is_empty() => format!("{key} ({})", sizes(shape)),
            Content::Cells { count, shape } => format!("{key} ({count} of {})", sizes(shape)),
            _ => key,
        }
    }
}

/// Adds a member to a list that is within the limit.
pub(crate) fn add(members: &mut Vec<Member>, member: Member) -> Result<()> {
    members.push(member);
    check_count(members.len())
}

pub(crate) fn check_count(count: usize) -> Result<()> {
    if count > MAX_MEMBERS {
        return Err(Error::new(format!("it is past the limit of {MAX_MEMBERS} arrays"))
            .with_help("save the one that you need in a file of its own"));
    }
    Ok(())
}

impl Stored {
    pub(crate) fn from_column_major(shape: Vec<usize>, column_major: Vec<f64>) -> Result<Self> {
        if column_major.len() != count_values(&shape)? {
            return Err(Error::damaged(format!("{} values for the shape {shape:?}", column_major.len())));
        }
        Ok(Self::Dense(Array::from_column_major(shape, column_major)))
    }

    pub(crate) fn shape(&self) -> Vec<usize> {
        match self {
            Self::Dense(array) => array.shape.clone(),
            Self::Sparse(matrix) => vec![matrix.rows(), matrix.columns()],
        }
    }

    pub(crate) fn into_matrix(self) -> Result<Matrix> {
        match self {
            Self::Dense(array) => array.to_matrix(),
            Self::Sparse(matrix) => Ok(matrix),
        }
    }

    pub(crate) fn into_array(self) -> Result<Array> {
        let shape = self.shape();
        match self {
            Self::Dense(array) => Ok(array),
            Self::Sparse(matrix) => Ok(Array { shape, values: matrix.to_dense()? }),
        }
    }
}

impl Contents {
    /// The contents of a file that has been read whole.
    pub(crate) fn in_memory(arrays: Vec<(String, Loaded<Stored>)>) -> Self {
        let member = |(name, array): &(String, Loaded<Stored>)| {
            Member::new(name, Content::Numbers(array.value.shape()))
        };
        let members = arrays.iter().map(member).collect();
        Self {
            members,
            reader: Box::new(InMemory(arrays.into_iter().map(|(_, array)| Some(array)).collect())),
        }
    }

    pub(crate) fn single(array: Loaded<Stored>) -> Self {
        Self::in_memory(vec![(String::new(), array)])
    }
}

struct InMemory(Vec<Option<Loaded<Stored>>>);

impl MemberReader for InMemory {
    fn numbers(&mut self, member: usize, _: usize, _: TableKind) -> Result<Loaded<Stored>> {
        // A file's only array is asked for once, and may be too large to copy.
        let array = if self.0.len() == 1 { self.0[member].take() } else { self.0[member].clone() };
        array.ok_or_else(|| Error::new("it holds only one array"))
    }

    fn strings(&mut self, _: usize) -> Result<Vec<String>> {
        Err(Error::new("it holds numbers, not text"))
    }
}
