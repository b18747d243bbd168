//! The samples of data inputs, read and checked.

use std::sync::Arc;

use saltate_base::{ArrayFile, Diagnostic};
use saltate_expr::Expr;
use saltate_network::Network;
use saltate_plan::{Owner, ParameterId, Samples, Times, Values};
use saltate_spec::{Array, Interpolation, Located, NodeSelection, Place, Problems, Signal, Stimulus};

use super::columns::columns_of_nodes;
use super::draft::Draft;
use super::parameters::named;
use crate::model::{Recording, Symbol};

/// The numbers under one key of an input.
struct Table<'a> {
    key: &'static str,
    place: &'a Place,
    values: Arc<[f64]>,
    rows: usize,
    columns: usize,
    header: Vec<String>,
}

/// The value of a data input at the time of a stage.
pub(super) fn value(stimulus: &Stimulus, network: &Network, draft: &mut Draft) -> Expr {
    let is_onset = |name: &str| name == "onset" && matches!(stimulus.signal, Signal::Recording { .. });
    for unused in stimulus.parameters.iter().filter(|parameter| !is_onset(&parameter.name)) {
        let message = format!(
            "`{}` has no effect: the input `{}` plays its samples as they are",
            unused.name, stimulus.name
        );
        draft.problems.warning(&unused.place, message).help("scale them with `weights`");
    }
    let Some(samples) = read(stimulus, network, draft) else { return draft.constant(f64::NAN) };
    let index = draft.model.samples.len();
    draft.model.samples.push(Recording {
        name: stimulus.name.clone(),
        place: stimulus.place.clone(),
        samples,
    });
    draft.symbol(Symbol::Samples(index))
}

fn read(stimulus: &Stimulus, network: &Network, draft: &mut Draft) -> Option<Samples> {
    let name = &stimulus.name;
    let (times, table, interpolation) = match &stimulus.signal {
        Signal::Equation(_) => return None,
        Signal::Samples { times, values, interpolation } => {
            let listed = sample_times(name, times, draft.problems);
            let table = Table::of("values", values, draft.problems)?;
            let listed = listed?;
            if table.rows != listed.len() {
                let message =
                    format!("`{name}` has {} rows of `values` for {} `times`", table.rows, listed.len());
                draft
                    .problems
                    .error(table.place, message)
                    .help("give one value, or one row of values, for each time");
                return None;
            }
            (Times::Listed(listed), table, interpolation)
        }
        Signal::Recording { file, sampling_rate, interpolation } => {
            let times = Times::Regular { rate: *sampling_rate, onset: onset(stimulus, draft) };
            let table = Table::read("dataLocation", file, &file.place, draft.problems)?;
            (times, table.if_finite(draft.problems)?, interpolation)
        }
    };
    let values = in_order_of_nodes(&table, stimulus, network, draft)?;
    Some(Samples { times, values, columns: table.columns, cubic: *interpolation == Interpolation::Cubic })
}

/// The table's values, if it has one column or one for each node.
fn in_order_of_nodes(
    table: &Table,
    stimulus: &Stimulus,
    network: &Network,
    draft: &mut Draft,
) -> Option<Arc<[f64]>> {
    let Table { key, place, columns, .. } = *table;
    let name = &stimulus.name;
    let nodes = draft.model.nodes;
    if table.rows < 2 {
        let message = format!("the `{key}` of `{name}` hold fewer than two samples");
        draft.problems.error(place, message).help("a curve needs at least two");
        return None;
    }
    if columns != 1 && columns != nodes {
        draft
            .problems
            .error(
                place,
                format!("the `{key}` of `{name}` have {columns} columns, but there are {nodes} nodes"),
            )
            .help("give one column, or one for each node; time runs down the rows")
            .of_network();
        return None;
    }
    if let [own] = &table.header[..]
        && nodes > 1
        && matches!(stimulus.routing.nodes, NodeSelection::All)
        && draft.model.node_labels.contains(own)
    {
        draft
            .problems
            .warning(place, format!("the one column of `{name}` is headed `{own}`, but goes to all nodes"))
            .help(format!("add `target_regions: [{own}]`, or give each node a column"));
    }
    if columns == 1 || table.header.len() != columns {
        return Some(table.values.clone());
    }
    let order = columns_of_nodes(&table.header, place, network, draft.problems)?;
    Some(table.values.chunks(columns).flat_map(|row| order.iter().map(|&column| row[column])).collect())
}

fn onset(stimulus: &Stimulus, draft: &mut Draft) -> ParameterId {
    let declared = stimulus.parameters.iter().find(|parameter| parameter.name == "onset");
    let declared = declared.cloned().unwrap_or(named("onset"));
    let time = declared.value.as_ref().map_or(Some(0.0), |value| value.as_scalar());
    if declared.distribution.is_some() || !time.is_some_and(f64::is_finite) {
        let message = format!("the `onset` of `{}` must be one finite number", stimulus.name);
        draft.problems.error(&declared.place, message);
    }
    let id =
        draft.add_parameter(Owner::Other, &[&stimulus.name], &declared, Values::Scalar(time.unwrap_or(0.0)));
    draft.model.parameters[id].is_single = true;
    id
}

fn sample_times(name: &str, times: &Located<Array>, problems: &mut Problems) -> Option<Arc<[f64]>> {
    let table = Table::of("times", times, problems)?;
    if table.columns != 1 && table.rows != 1 {
        let message = format!("the `times` of `{name}` have {} columns", table.columns);
        problems.error(&times.place, message).help("give a plain list");
        return None;
    }
    if let Some(&[earlier, later]) = table.values.array_windows().find(|[earlier, later]| earlier >= later) {
        let message =
            format!("the `times` of `{name}` must be strictly increasing, but {later} follows {earlier}");
        problems.error(&times.place, message).help("sort the samples, and drop repeated times");
        return None;
    }
    Some(table.values)
}

impl<'a> Table<'a> {
    fn of(key: &'static str, array: &'a Located<Array>, problems: &mut Problems) -> Option<Self> {
        let place = &array.place;
        let table = match &array.value {
            Array::Inline(matrix) => {
                let values = matrix.values.clone();
                Self { key, place, values, rows: matrix.rows, columns: matrix.columns, header: Vec::new() }
            }
            Array::File(file) => Self::read(key, file, place, problems)?,
            Array::Sparse(_) => {
                problems.error(place, format!("`{key}` is a sparse matrix")).help("give a dense array");
                return None;
            }
        };
        table.if_finite(problems)
    }

    fn read(key: &'static str, file: &ArrayFile, place: &'a Place, problems: &mut Problems) -> Option<Self> {
        let loaded = saltate_io::read_samples(file)
            .map_err(|error| {
                problems.error(place, Diagnostic::from(error).during(format_args!("cannot read `{key}`")))
            })
            .ok()?;
        for doubt in loaded.warnings {
            problems.warning(place, doubt);
        }
        let (rows, columns) = match loaded.value.shape[..] {
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            ref shape => {
                problems
                    .error(place, format!("`{key}` has the shape {shape:?}"))
                    .help("samples are (time) or (time, node)");
                return None;
            }
        };
        Some(Self { key, place, values: loaded.value.values.into(), rows, columns, header: loaded.labels })
    }

    fn if_finite(self, problems: &mut Problems) -> Option<Self> {
        let Some(at) = self.values.iter().position(|value| !value.is_finite()) else { return Some(self) };
        let message = format!("row {} of `{}` is not finite", at / self.columns + 1, self.key);
        problems.error(self.place, message).help("fill the gap, or drop the sample");
        None
    }
}
