//! The files that a spec names enter; matrices leave, and the files' faults become problems of the spec.

use saltate_base::{ArrayFile, Diagnostic};
use saltate_io::{Connectome, KnownNodes, Matrix, Taken};
use saltate_spec::{self as spec, Array, Located, Place, Problems};

use crate::checks;
use crate::geometry::distance;
use crate::unchecked::{UncheckedMatrix, UncheckedNetwork};

/// Where further matrices may be found. They are read only if asked for.
#[derive(Debug, Clone)]
pub(crate) struct MatrixStores(Vec<ArrayFile>);

impl MatrixStores {
    pub(crate) fn of(network: &spec::Network) -> Self {
        let bids = network.bids.as_ref().map(|bids| bids.folder.as_path().into());
        Self(bids.into_iter().chain(network.data_file.as_deref().cloned()).collect())
    }

    pub(crate) fn matrix(
        &self,
        name: &Located<String>,
        known: KnownNodes,
        problems: &mut Problems,
    ) -> Option<UncheckedMatrix> {
        let stores = self.0.iter().map(|file| Connectome::open(file, known));
        // The first store that has the matrix wins. If none has it, the first one gives the error.
        let Some(store) = stores.min_by_key(|store| !store.as_ref().is_ok_and(|store| store.has(name)))
        else {
            problems
                .error(&name.place, format!("the network has no matrix `{name}`"))
                .help("beyond `weight` and `length`, matrices come from a `bids_dir` or a `data_file`");
            return None;
        };
        let mut store = report(store, "the network's matrices", &name.place, problems)?;
        by_name(&mut store, name, problems)
    }
}

/// Reads the connections from the files that one `network` names.
pub(crate) struct Files<'a> {
    pub network: &'a spec::Network,
    pub known: KnownNodes<'a>,
}

impl Files<'_> {
    /// Reads `weights`.
    pub(crate) fn weights(
        &self,
        array: &Located<Array>,
        problems: &mut Problems,
    ) -> Option<UncheckedNetwork> {
        let file = match &array.value {
            Array::File(file) => file,
            written => return written_matrix(written, &array.place).map(UncheckedNetwork::new),
        };
        self.matrix_file(file, &array.place, problems)
    }

    /// Reads a file for its weights alone.
    pub(crate) fn matrix_file(
        &self,
        file: &ArrayFile,
        place: &Place,
        problems: &mut Problems,
    ) -> Option<UncheckedNetwork> {
        let mut store = report(Connectome::open(file, self.known), "the weights", place, problems)?;
        let weights = taken(store.weights(), "the weights", place, problems)?;
        if self.network.lengths.is_none() {
            warn_of_spare(&mut store, &weights, file.key.is_some(), problems);
        }
        Some(with_regions(&mut store, weights, problems))
    }

    /// Reads `lengths`.
    pub(crate) fn lengths(&self, array: &Located<Array>, problems: &mut Problems) -> Option<UncheckedMatrix> {
        match &array.value {
            Array::File(file) => {
                taken(Connectome::read_lengths(file, self.known), "the lengths", &array.place, problems)
            }
            written => written_matrix(written, &array.place),
        }
    }

    pub(crate) fn data_file(&self, problems: &mut Problems) -> Option<UncheckedNetwork> {
        let file = self.network.data_file.as_ref().expect("connections from a data file come with the file");
        let mut store = report(Connectome::open(file, self.known), "`data_file`", &file.place, problems)?;
        if let Some(vertices) = store.bare_mesh() {
            checks::node_count(vertices, &file.place, problems)?;
            let message = format!(
                "the file holds only a surface, so its {vertices} vertices are nodes without connections"
            );
            problems.warning(&file.place, message).help("coupling along a surface is not supported");
            return Some(UncheckedNetwork::new(UncheckedMatrix::new(
                Matrix::zeros(vertices, vertices),
                &file.place,
            )));
        }
        let primary = self.network.primary_weight.as_ref();
        let weights = match primary {
            Some(name) if file.key.is_none() => by_name(&mut store, name, problems)?,
            _ => taken(store.named_weights(), "the weights", &file.place, problems)?,
        };
        if let Some(name) = primary.filter(|_| file.key.is_some()) {
            problems.warning(&name.place, "`primary_weight` is not used, since `data_file` has a `key`");
        }
        self.with_usual_lengths(&mut store, weights, file.key.is_some() || primary.is_some(), problems)
    }

    pub(crate) fn bids(&self, problems: &mut Problems) -> Option<UncheckedNetwork> {
        let bids = self.network.bids.as_ref().expect("connections from a BIDS folder come with the folder");
        let place = &bids.folder.place;
        if bids.folder.is_file() {
            problems.error(place, "`bids_dir` names a file, not a folder").help("a file is a `data_file`");
            return None;
        }
        let mut store = report(
            Connectome::open(&bids.folder.as_path().into(), self.known),
            "`bids_dir`",
            place,
            problems,
        )?;
        for further in bids.structural_measures.iter().skip(2) {
            problems
                .warning(&further.place, format!("`{further}` has no effect on the run"))
                .help("the first of `structural_measures` is the weights, and the second the lengths");
        }
        let Some(name) = bids.structural_measures.first() else {
            let weights = taken(store.named_weights(), "the weights", place, problems)?;
            return self.with_usual_lengths(&mut store, weights, false, problems);
        };
        let weights = by_name(&mut store, name, problems);
        // A list of one structural measure asks for weights alone.
        let lengths = match bids.structural_measures.get(1) {
            Some(name) if self.network.lengths.is_none() => Some(by_name(&mut store, name, problems)?),
            _ => None,
        };
        Some(UncheckedNetwork { lengths, ..with_regions(&mut store, weights?, problems) })
    }

    fn with_usual_lengths(
        &self,
        store: &mut Connectome,
        weights: UncheckedMatrix,
        weights_are_named: bool,
        problems: &mut Problems,
    ) -> Option<UncheckedNetwork> {
        let mut source = with_regions(store, weights, problems);
        if self.network.lengths.is_some() {
            return Some(source);
        }
        let place = &source.weights.place;
        source.lengths = match store.lengths().transpose() {
            None => {
                warn_of_spare(store, &source.weights, weights_are_named, problems);
                None
            }
            Some(Ok(empty)) if empty.matrix.value.rows() == 0 => {
                Some(between_centres(&source, empty, problems)?)
            }
            Some(lengths) => Some(taken(lengths, "the lengths", place, problems)?),
        };
        Some(source)
    }
}

fn written_matrix(array: &Array, place: &Place) -> Option<UncheckedMatrix> {
    let matrix = match array {
        Array::Inline(rows) => Matrix::from_dense(rows.rows, rows.columns, &rows.values),
        Array::Sparse(matrix) => Matrix::clone(matrix),
        Array::File(_) => return None,
    };
    Some(UncheckedMatrix::new(matrix, place))
}

fn with_regions(
    store: &mut Connectome,
    weights: UncheckedMatrix,
    problems: &mut Problems,
) -> UncheckedNetwork {
    let regions = store.regions(weights.matrix.rows());
    for warning in regions.warnings {
        problems.warning(&weights.place, warning);
    }
    UncheckedNetwork { regions: regions.value, ..UncheckedNetwork::new(weights) }
}

/// Warns of a matrix that could hold the lengths.
fn warn_of_spare(
    store: &mut Connectome,
    weights: &UncheckedMatrix,
    weights_are_named: bool,
    problems: &mut Problems,
) {
    let Some(spare) = store.spare_matrices(weights.matrix.rows(), weights_are_named) else { return };
    problems
        .warning(&weights.place, format!("nothing is delayed: the file of the weights{} also holds {spare}, which is not taken for the lengths", weights.origin()))
        .help(if weights_are_named {
            "give `lengths: {path: FILE, key: NAME}`; `delayed: false` on the coupling then runs without them"
        } else {
            "give `lengths: {path: FILE, key: NAME}`; or, if there are none, name the weights with `key`"
        });
}

/// TVB takes an empty file of lengths to mean straight lines.
fn between_centres(
    source: &UncheckedNetwork,
    empty: Taken,
    problems: &mut Problems,
) -> Option<UncheckedMatrix> {
    let place = &source.weights.place;
    let centres = &source.regions.positions;
    if centres.is_empty() {
        problems
            .error(
                place,
                format!(
                    "the lengths in `{}` are empty, and there are no centres to measure between",
                    empty.from
                ),
            )
            .help("fill the file, or remove it to run without delays");
        return None;
    }
    checks::connection_count((centres.len() as f64).powi(2), place, problems)?;
    problems.warning(
        place,
        format!("`{}` is empty, so the lengths are the straight distances between the centres", empty.from),
    );
    let mut lengths = Matrix::zeros(0, centres.len());
    for &target in centres {
        lengths.push_row(centres.iter().map(|&centre| distance(target, centre)).enumerate());
    }
    Some(UncheckedMatrix::new(lengths, place))
}

fn by_name(
    store: &mut Connectome,
    name: &Located<String>,
    problems: &mut Problems,
) -> Option<UncheckedMatrix> {
    taken(store.matrix(name), &format!("the matrix `{name}`"), &name.place, problems)
}

fn taken(
    read: saltate_io::Result<Taken>,
    what: &str,
    place: &Place,
    problems: &mut Problems,
) -> Option<UncheckedMatrix> {
    let Taken { matrix, from } = report(read, what, place, problems)?;
    for warning in matrix.warnings {
        problems.warning(place, warning);
    }
    Some(UncheckedMatrix {
        matrix: matrix.value,
        place: place.clone(),
        file: Some(from),
        labels: matrix.labels,
    })
}

/// Turns the error of a file into a problem of the spec.
pub(crate) fn report<T>(
    result: saltate_io::Result<T>,
    what: &str,
    place: &Place,
    problems: &mut Problems,
) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(error) => {
            problems.error(place, Diagnostic::from(error).during(format_args!("cannot load {what}")));
            None
        }
    }
}
