//! A file or folder that holds a connectome, or one matrix of it, enters; its matrices leave, each when it is asked for.

mod regions;

pub use regions::Regions;
use saltate_base::ArrayFile;

use crate::container::{Container, Role};
use crate::format::FileFormat;
use crate::member::Content;
use crate::table::TableKind;
use crate::{Error, KnownNodes, Loaded, Matrix, Result};

/// An open file of any format, or a BIDS folder.
pub struct Connectome {
    container: Container,
    /// The members that have been read as matrices.
    taken: Vec<usize>,
}

/// A matrix whose shape and values are unchecked.
#[derive(Debug)]
pub struct Taken {
    pub matrix: Loaded<Matrix>,
    /// The file, with the key and the index that lead to the matrix.
    pub from: ArrayFile,
}

impl Connectome {
    pub fn open(file: &ArrayFile, known: KnownNodes) -> Result<Self> {
        Self::open_as(file, TableKind::Weights, known)
    }

    fn open_as(file: &ArrayFile, kind: TableKind, known: KnownNodes) -> Result<Self> {
        Ok(Self { container: Container::open(file, kind, known)?, taken: Vec::new() })
    }

    /// Reads the matrix of a file that is given for its lengths alone.
    pub fn read_lengths(file: &ArrayFile, known: KnownNodes) -> Result<Taken> {
        Self::open_as(file, TableKind::Lengths, known)?.choose(
            Role::Lengths,
            Role::Weights,
            TableKind::Lengths,
        )
    }

    /// The matrix that the file's `key` names, else the one with a usual name for weights, else the only one.
    pub fn weights(&mut self) -> Result<Taken> {
        let taken = self.choose(Role::Weights, Role::Lengths, TableKind::Weights)?;
        self.container.keep_to_subject_of(self.taken[self.taken.len() - 1]);
        Ok(taken)
    }

    /// Reads the matrix for a `role`, with a warning if its name is that of the `other`.
    fn choose(&mut self, role: Role, other: Role, kind: TableKind) -> Result<Taken> {
        let member = self.container.choose(role)?;
        let mut taken = self.take(member, self.container.file.index, kind)?;
        if self.container.file.key.is_none() && self.container.by_role(other) == Ok(Some(member)) {
            let doubt = Error::new(format!(
                "it is taken for the {}, but is named like {}",
                role.noun(),
                other.noun()
            ));
            taken.matrix.warnings.push(
                doubt.with_help("if that is meant, name it with `key`").within(&taken.from.to_string()),
            );
        }
        if self.container.file.key.is_none()
            && let Ok(Some(named)) = self.container.by_role(role)
            && named != member
        {
            let named = self.container.list(&[named]);
            let doubt = Error::new(format!("it is taken for the {}, and not {named}", role.noun()));
            taken
                .matrix
                .warnings
                .push(doubt.with_help("name the right one with `key`").within(&taken.from.to_string()));
        }
        Ok(taken)
    }

    /// Does what [`Self::weights`] does, but in the formats that have a convention, a matrix of another name is not enough.
    pub fn named_weights(&mut self) -> Result<Taken> {
        let container = &self.container;
        let has_convention =
            matches!(container.format, FileFormat::Zip | FileFormat::Hdf5 | FileFormat::Folder);
        if has_convention
            && container.file.key.is_none()
            && !container.is_single()
            && container.by_role(Role::Weights)?.is_none()
        {
            return Err(container.lacks("`weights`"));
        }
        self.weights()
    }

    pub fn has_lengths(&self) -> bool {
        self.container.by_role(Role::Lengths) != Ok(None)
    }

    /// The matrix with a usual name for lengths, if there is one. An empty table gives one without rows.
    pub fn lengths(&mut self) -> Result<Option<Taken>> {
        let found = self.container.by_role(Role::Lengths)?.filter(|member| !self.taken.contains(member));
        let Some(member) = found else { return Ok(None) };
        match self.take_beside(member) {
            Err(_)
                if self.container.format == FileFormat::Zip
                    && self.container.strings(member) == Ok(Vec::new()) =>
            {
                Ok(Some(Taken { matrix: Matrix::zeros(0, 0).into(), from: self.origin(member, None) }))
            }
            taken => taken.map(Some),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.container.by_key(name).is_ok()
    }

    /// The matrix of this name.
    pub fn matrix(&mut self, name: &str) -> Result<Taken> {
        self.take_beside(self.container.by_key(name)?)
    }

    /// Describes the matrices of `n_nodes` rows that have not been read. Who has named the weights has seen the others, so
    /// then only one that is named like lengths counts.
    pub fn spare_matrices(&mut self, n_nodes: usize, weights_are_named: bool) -> Option<String> {
        /// Tables have to be parsed to learn their shape, so not all are tried.
        const MAX_TABLES: usize = 16;
        let candidates = if weights_are_named {
            Vec::from_iter(self.container.by_role(Role::Lengths).ok().flatten())
        } else {
            self.container.squares()
        };
        // The centres of three nodes are square too.
        let of_regions = self.container.called(&regions::NAMES);
        let mut spare = Vec::new();
        let mut parsed = 0;
        for member in candidates
            .into_iter()
            .filter(|member| !self.taken.contains(member) && !of_regions.contains(member))
        {
            let fits = match &self.container.members[member].content {
                Content::Numbers(shape) | Content::Cells { shape, .. } => {
                    shape.windows(2).any(|sides| sides == [n_nodes; 2])
                }
                _ if self.container.format == FileFormat::Folder => true,
                _ if parsed == MAX_TABLES => false,
                _ => {
                    parsed += 1;
                    self.container
                        .matrix(member, None, TableKind::Lengths)
                        .is_ok_and(|matrix| matrix.value.rows() == n_nodes)
                }
            };
            spare.extend(fits.then_some(member));
        }
        (!spare.is_empty()).then(|| self.container.list(&spare))
    }

    pub fn regions(&mut self, n_nodes: usize) -> Loaded<Regions> {
        self.container.regions(n_nodes)
    }

    /// The number of vertices, if it holds a surface and no matrix.
    pub fn bare_mesh(&self) -> Option<usize> {
        let members = &self.container.members;
        let vertices = members.iter().find(|member| member.key == "mesh/vertices")?;
        let has_matrix = members.iter().any(|member| member.key.starts_with("edges/"))
            || self.container.by_role(Role::Weights) != Ok(None);
        match &vertices.content {
            Content::Numbers(shape) if !has_matrix => shape.first().copied(),
            _ => None,
        }
    }

    /// Reads a further matrix. Beside a stack of weights, it may be a stack too, or serve all subjects.
    fn take_beside(&mut self, member: usize) -> Result<Taken> {
        let size = self.container.stack_size(member);
        if let Some(&first) = self.taken.first()
            && size.zip(self.container.stack_size(first)).is_some_and(|(own, other)| own != other)
        {
            let message = format!(
                "its stacks hold different numbers of subjects: {}",
                self.container.list(&[first, member])
            );
            return Err(Error::new(message)
                .with_help("pick each with its own `key` and `index`")
                .in_file(&self.container.file.path));
        }
        self.take(member, self.container.file.index.filter(|_| size.is_some()), TableKind::Lengths)
    }

    fn take(&mut self, member: usize, index: Option<usize>, kind: TableKind) -> Result<Taken> {
        self.taken.push(member);
        Ok(Taken { matrix: self.container.matrix(member, index, kind)?, from: self.origin(member, index) })
    }

    fn origin(&self, member: usize, index: Option<usize>) -> ArrayFile {
        let key = &self.container.members[member].key;
        ArrayFile { key: (!key.is_empty()).then(|| key.clone()), index, ..self.container.file.clone() }
    }
}
