//! The samples of data inputs, read and checked.

use std::sync::Arc;

use saltate_expr::Expr;
use saltate_runtime::{Owner, Samples, Times, Values};
use saltate_spec::{Array, Interpolation, Located, NodeSelection, Place, Severity, Signal, Stimulus};

use super::Builder;
use super::parameters::named;
use crate::model::{Recording, Symbol};

struct Table {
    values: Arc<[f64]>,
    rows: usize,
    columns: usize,
    header: Vec<String>,
}

impl Builder<'_> {
    /// The value of a data input at the time of a stage.
    pub(super) fn samples(&mut self, stimulus: &Stimulus) -> Expr {
        let is_onset = |name: &str| name == "onset" && matches!(stimulus.signal, Signal::Recording { .. });
        for unused in stimulus.parameters.iter().filter(|parameter| !is_onset(&parameter.name)) {
            let message = format!(
                "`{}` has no effect: the input `{}` plays its samples as they are",
                unused.name, stimulus.name
            );
            self.problems.warning(&unused.place, message).help("scale them with `weights`");
        }
        let Some(samples) = self.read_samples(stimulus) else { return self.constant(f64::NAN) };
        self.model.samples.push(Recording {
            name: stimulus.name.clone(),
            place: stimulus.place.clone(),
            samples,
        });
        self.model.symbol(Symbol::Samples(self.model.samples.len() - 1))
    }

    fn read_samples(&mut self, stimulus: &Stimulus) -> Option<Samples> {
        let name = &stimulus.name;
        let nodes = self.model.nodes;
        let (times, table, (key, place), interpolation) = match &stimulus.signal {
            Signal::Equation(_) => return None,
            Signal::Samples { times, values, interpolation } => {
                let listed = self.sample_times(name, times);
                let table = self.table("values", values);
                let listed = listed?;
                let table = table?;
                if table.rows != listed.len() {
                    let message =
                        format!("`{name}` has {} rows of `values` for {} `times`", table.rows, listed.len());
                    return self.refuse(
                        &values.place,
                        message,
                        "give one value, or one row of values, for each time",
                    );
                }
                (Times::Listed(listed), table, ("values", &values.place), interpolation)
            }
            Signal::Recording { file, sampling_rate, interpolation } => {
                let times = Times::Regular { rate: *sampling_rate, onset: self.onset(stimulus) };
                (
                    times,
                    self.table("dataLocation", &file.clone().map(Array::File))?,
                    ("dataLocation", &file.place),
                    interpolation,
                )
            }
        };
        if table.rows < 2 {
            return self.refuse(
                place,
                format!("the `{key}` of `{name}` hold fewer than two samples"),
                "a curve needs at least two",
            );
        }
        if table.columns != 1 && table.columns != nodes {
            let message = format!(
                "the `{key}` of `{name}` have {} columns, but there are {nodes} nodes",
                table.columns
            );
            return self.refuse(
                place,
                message,
                "give one column, or one for each node; time runs down the rows",
            );
        }
        if let [own] = &table.header[..]
            && nodes > 1
            && matches!(stimulus.routing.nodes, NodeSelection::All)
            && self.model.node_labels.contains(own)
        {
            self.problems
                .warning(
                    place,
                    format!("the one column of `{name}` is headed `{own}`, but goes to all nodes"),
                )
                .help(format!("add `target_regions: [{own}]`, or give each node a column"));
        }
        Some(Samples {
            times,
            values: table.values,
            columns: table.columns,
            cubic: *interpolation == Interpolation::Cubic,
        })
    }

    fn onset(&mut self, stimulus: &Stimulus) -> usize {
        let spec = stimulus
            .parameters
            .iter()
            .find(|parameter| parameter.name == "onset")
            .cloned()
            .unwrap_or(named("onset"));
        let onset = spec.value.as_ref().map_or(Some(0.0), |value| value.as_scalar());
        if spec.distribution.is_some() || !onset.is_some_and(f64::is_finite) {
            self.problems
                .error(&spec.place, format!("the `onset` of `{}` must be one finite number", stimulus.name));
        }
        let index =
            self.add_parameter(Owner::Other, &[&stimulus.name], &spec, Values::Scalar(onset.unwrap_or(0.0)));
        self.model.parameters.single.push(index);
        index
    }

    fn sample_times(&mut self, name: &str, times: &Located<Array>) -> Option<Arc<[f64]>> {
        let table = self.table("times", times)?;
        if table.columns != 1 && table.rows != 1 {
            return self.refuse(
                &times.place,
                format!("the `times` of `{name}` have {} columns", table.columns),
                "give a plain list",
            );
        }
        if let Some(at) = table.values.windows(2).position(|pair| pair[0] >= pair[1]) {
            let earlier = table.values[at];
            let later = table.values[at + 1];
            let message =
                format!("the `times` of `{name}` must be strictly increasing, but {later} follows {earlier}");
            return self.refuse(&times.place, message, "sort the samples, and drop repeated times");
        }
        Some(table.values)
    }

    fn table(&mut self, key: &str, array: &Located<Array>) -> Option<Table> {
        let table = match &array.value {
            Array::Inline(matrix) => Table {
                values: matrix.values.clone(),
                rows: matrix.rows,
                columns: matrix.columns,
                header: Vec::new(),
            },
            Array::Sparse(_) => {
                return self.refuse(
                    &array.place,
                    format!("`{key}` is a sparse matrix"),
                    "give a dense array",
                );
            }
            Array::File(path) => {
                let loaded = saltate_io::read_samples(path).map_err(|error| {
                    self.problems.report_file(
                        Severity::Error,
                        &array.place,
                        &format!("cannot read `{key}`: "),
                        &error,
                    );
                });
                let loaded = loaded.ok()?;
                for doubt in &loaded.warnings {
                    self.problems.report_file(Severity::Warning, &array.place, "", doubt);
                }
                let (rows, columns) = match loaded.value.shape[..] {
                    [rows] => (rows, 1),
                    [rows, columns] => (rows, columns),
                    ref shape => {
                        return self.refuse(
                            &array.place,
                            format!("`{key}` has the shape {shape:?}"),
                            "samples are (time) or (time, node)",
                        );
                    }
                };
                let header = loaded.labels;
                let mut values = loaded.value.values;
                if key != "times" && columns > 1 && [header.len(), self.model.nodes] == [columns; 2] {
                    let order = self.columns_of_nodes(&header, &array.place)?;
                    values = values.chunks(columns).flat_map(|row| order.iter().map(|&at| row[at])).collect();
                }
                Table { values: values.into(), rows, columns, header }
            }
        };
        match table.values.iter().position(|value| !value.is_finite()) {
            Some(at) => {
                let message = format!("row {} of `{key}` is not finite", at / table.columns + 1);
                self.refuse(&array.place, message, "fill the gap, or drop the sample")
            }
            None => Some(table),
        }
    }

    fn refuse<T>(&mut self, place: &Place, message: String, help: &str) -> Option<T> {
        self.problems.error(place, message).help(help);
        None
    }
}
