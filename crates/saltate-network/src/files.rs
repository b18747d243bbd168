//! The files that a spec names enter; matrices leave, and the files' faults become problems of the spec.

use std::path::{Path, PathBuf};

use saltate_base::Diagnostic;
use saltate_io::{Connectome, Loaded, Matrix};
use saltate_spec::{self as spec, Array, Located, Place, Problems};

use crate::checks;
use crate::unchecked::{UncheckedMatrix, UncheckedNetwork};

/// Where further matrices may be found. They are read only if asked for.
#[derive(Debug, Clone)]
pub(crate) struct MatrixStores {
    bids: Option<PathBuf>,
    data_file: Option<PathBuf>,
}

impl MatrixStores {
    pub(crate) fn of(network: &spec::Network) -> Self {
        Self {
            bids: network.bids.as_ref().map(|bids| bids.folder.value.clone()),
            data_file: network.data_file.as_ref().map(|file| file.value.clone()),
        }
    }

    pub(crate) fn matrix(&self, name: &Located<String>, problems: &mut Problems) -> Option<UncheckedMatrix> {
        let stores = [
            self.bids.as_deref().map(Connectome::open_bids),
            self.data_file.as_deref().map(Connectome::open),
        ];
        let has_it =
            |store: &Connectome| store.names().iter().any(|present| present.eq_ignore_ascii_case(name));
        // The first store that has the matrix wins. If none has it, the first one gives the error.
        let best = stores.into_iter().flatten().min_by_key(|store| !store.as_ref().is_ok_and(has_it));
        let Some(store) = best else {
            problems
                .error(&name.place, format!("the network has no matrix `{name}`"))
                .help("beyond `weight` and `length`, matrices come from a `bids_dir` or a `data_file`");
            return None;
        };
        let store = report(store, "the network's matrices", &name.place, problems)?;
        read_stored(&store, name, &name.place, problems)
    }
}

/// Reads the matrix under `key`, which is `weights` or `lengths`.
pub(crate) fn array(array: &Located<Array>, key: &str, problems: &mut Problems) -> Option<UncheckedMatrix> {
    match &array.value {
        Array::Inline(rows) => Some(UncheckedMatrix::new(
            Matrix::from_dense(rows.rows, rows.columns, &rows.values),
            &array.place,
        )),
        Array::Sparse(matrix) => Some(UncheckedMatrix::new(Matrix::clone(matrix), &array.place)),
        Array::File(path) => matrix_file(path, key, &array.place, problems),
    }
}

pub(crate) fn matrix_file(
    path: &Path,
    key: &str,
    place: &Place,
    problems: &mut Problems,
) -> Option<UncheckedMatrix> {
    let loaded = report(saltate_io::read_matrix(path, key), &format!("the {key}"), place, problems)?;
    Some(from_loaded(loaded, format!(" in `{}`", path.display()), place, problems))
}

pub(crate) fn data_file(network: &spec::Network, problems: &mut Problems) -> Option<UncheckedNetwork> {
    let file = network.data_file.as_ref().expect("connections from a data file come with the file");
    if file.is_dir() {
        problems.error(&file.place, "`data_file` names a folder").help("a BIDS folder is a `bids_dir`");
        return None;
    }
    let store = report(Connectome::open(file), "`data_file`", &file.place, problems)?;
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
    connectome(&store, &file.place, network.primary_weight.as_slice(), network, problems)
}

pub(crate) fn bids(network: &spec::Network, problems: &mut Problems) -> Option<UncheckedNetwork> {
    let bids = network.bids.as_ref().expect("connections from a BIDS folder come with the folder");
    let store = report(Connectome::open_bids(&bids.folder), "`bids_dir`", &bids.folder.place, problems)?;
    for further in bids.structural_measures.iter().skip(2) {
        problems
            .warning(&further.place, format!("`{further}` has no effect on the run"))
            .help("the first of `structural_measures` is the weights, and the second the lengths");
    }
    connectome(&store, &bids.folder.place, &bids.structural_measures, network, problems)
}

/// Reads a connectome. `named` holds the name of the weights and then of the lengths, as far as the spec gives them.
fn connectome(
    store: &Connectome,
    place: &Place,
    named: &[Located<String>],
    network: &spec::Network,
    problems: &mut Problems,
) -> Option<UncheckedNetwork> {
    let weights = match named.first() {
        Some(name) => read_stored(store, name, &name.place, problems),
        None => {
            let name = report(store.weights_name(), "the weights", place, problems)?;
            read_stored(store, name, place, problems)
        }
    };
    // A list of one structural measure asks for weights alone.
    let wants_usual = named.is_empty() || matches!(network.connections, spec::Connections::DataFile);
    let lengths = match (named.get(1), store.lengths_name()) {
        _ if network.lengths.is_some() => None,
        (Some(name), _) => Some(read_stored(store, name, &name.place, problems)?),
        (None, Some(name)) if wants_usual => Some(read_stored(store, name, place, problems)?),
        (None, _) => None,
    };
    let regions = report(store.regions(), "the nodes", place, problems)?;
    Some(UncheckedNetwork { lengths, regions, ..UncheckedNetwork::new(weights?) })
}

fn read_stored(
    store: &Connectome,
    name: &str,
    place: &Place,
    problems: &mut Problems,
) -> Option<UncheckedMatrix> {
    let loaded = report(store.matrix(name), &format!("the matrix `{name}`"), place, problems)?;
    Some(from_loaded(loaded, format!(" in `{name}` of `{}`", store.path().display()), place, problems))
}

fn from_loaded(
    loaded: Loaded<Matrix>,
    origin: String,
    place: &Place,
    problems: &mut Problems,
) -> UncheckedMatrix {
    for warning in &loaded.warnings {
        problems.warning(place, warning.clone());
    }
    UncheckedMatrix { matrix: loaded.value, place: place.clone(), origin, labels: loaded.labels }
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
