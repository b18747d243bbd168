//! The files that a spec names enter; matrices leave, and the files' faults become problems of the spec.

use crate::checks::Given;
use crate::load::Source;
use saltate_io::{Connectome, Loaded, Matrix};
use saltate_spec::{self as spec, Array, Located, Place, Problems, Severity};
use std::path::{Path, PathBuf};

/// Where further matrices may be found. They are read only if asked for.
#[derive(Debug, Clone)]
pub(crate) struct Stores {
    bids: Option<PathBuf>,
    data_file: Option<PathBuf>,
}

impl Stores {
    pub(crate) fn of(network: &spec::Network) -> Self {
        Self {
            bids: network.bids.as_ref().map(|bids| bids.folder.value.clone()),
            data_file: network.data_file.as_ref().map(|file| file.value.clone()),
        }
    }

    pub(crate) fn matrix(&self, name: &Located<String>, problems: &mut Problems) -> Option<Given> {
        let stores = [
            self.bids.as_deref().map(Connectome::open_bids),
            self.data_file.as_deref().map(Connectome::open),
        ];
        let has_it =
            |store: &Connectome| store.names().iter().any(|present| present.eq_ignore_ascii_case(name));
        let best = stores.into_iter().flatten().min_by_key(|store| !store.as_ref().is_ok_and(has_it));
        let Some(store) = best else {
            problems
                .error(&name.place, format!("the network has no matrix `{name}`"))
                .help("beyond `weight` and `length`, matrices come from a `bids_dir` or a `data_file`");
            return None;
        };
        stored(&report(store, "the network's matrices", &name.place, problems)?, name, &name.place, problems)
    }
}

/// `key` is `weights` or `lengths`.
pub(crate) fn array(array: &Located<Array>, key: &str, problems: &mut Problems) -> Option<Given> {
    match &array.value {
        Array::Inline(rows) => {
            Some(Given::new(Matrix::from_dense(rows.rows, rows.columns, &rows.values), &array.place))
        }
        Array::Sparse(matrix) => Some(Given::new(Matrix::clone(matrix), &array.place)),
        Array::File(path) => matrix_file(path, key, &array.place, problems),
    }
}

pub(crate) fn matrix_file(path: &Path, key: &str, place: &Place, problems: &mut Problems) -> Option<Given> {
    let loaded = report(saltate_io::read_matrix(path, key), &format!("the {key}"), place, problems)?;
    Some(given(loaded, format!(" in `{}`", path.display()), place, problems))
}

pub(crate) fn data_file(network: &spec::Network, problems: &mut Problems) -> Option<Source> {
    let file = network.data_file.as_ref().expect("connections from a data file come with the file");
    if file.is_dir() {
        problems.error(&file.place, "`data_file` names a folder").help("a BIDS folder is a `bids_dir`");
        return None;
    }
    let store = report(Connectome::open(file), "`data_file`", &file.place, problems)?;
    if let Some(vertices) = store.bare_mesh() {
        crate::checks::node_count(vertices, &file.place, problems)?;
        let message = format!(
            "the file holds only a surface, so its {vertices} vertices are nodes without connections"
        );
        problems.warning(&file.place, message).help("coupling along a surface is not supported");
        return Some(Source::new(Given::new(Matrix::zeros(vertices, vertices), &file.place)));
    }
    connectome(&store, &file.place, network.primary_weight.as_slice(), network, problems)
}

pub(crate) fn bids(network: &spec::Network, problems: &mut Problems) -> Option<Source> {
    let bids = network.bids.as_ref().expect("connections from a BIDS folder come with the folder");
    let store = report(Connectome::open_bids(&bids.folder), "`bids_dir`", &bids.folder.place, problems)?;
    for further in bids.structural_measures.iter().skip(2) {
        problems
            .warning(&further.place, format!("`{further}` has no effect on the run"))
            .help("the first of `structural_measures` is the weights, and the second the lengths");
    }
    connectome(&store, &bids.folder.place, &bids.structural_measures, network, problems)
}

/// `named` is the weights, then the lengths, as far as the spec names them.
fn connectome(
    store: &Connectome,
    place: &Place,
    named: &[Located<String>],
    network: &spec::Network,
    problems: &mut Problems,
) -> Option<Source> {
    let weights = match named.first() {
        Some(name) => stored(store, name, &name.place, problems),
        None => stored(store, report(store.weights_name(), "the weights", place, problems)?, place, problems),
    };
    // A list of one structural measure asks for weights alone.
    let wants_usual = named.is_empty() || matches!(network.connections, spec::Connections::DataFile);
    let lengths = match (named.get(1), store.lengths_name()) {
        _ if network.lengths.is_some() => None,
        (Some(name), _) => Some(stored(store, name, &name.place, problems)?),
        (None, Some(name)) if wants_usual => Some(stored(store, name, place, problems)?),
        (None, _) => None,
    };
    let regions = report(store.regions(), "the nodes", place, problems)?;
    Some(Source { lengths, regions, ..Source::new(weights?) })
}

fn stored(store: &Connectome, name: &str, place: &Place, problems: &mut Problems) -> Option<Given> {
    let loaded = report(store.matrix(name), &format!("the matrix `{name}`"), place, problems)?;
    Some(given(loaded, format!(" in `{name}` of `{}`", store.path().display()), place, problems))
}

fn given(loaded: Loaded<Matrix>, origin: String, place: &Place, problems: &mut Problems) -> Given {
    for warning in &loaded.warnings {
        problems.report_file(Severity::Warning, place, "", warning);
    }
    Given { matrix: loaded.value, place: place.clone(), origin, labels: loaded.labels }
}

pub(crate) fn report<T>(
    result: saltate_io::Result<T>,
    what: &str,
    place: &Place,
    problems: &mut Problems,
) -> Option<T> {
    result
        .map_err(|error| {
            problems.report_file(Severity::Error, place, &format!("cannot load {what}: "), &error)
        })
        .ok()
}
