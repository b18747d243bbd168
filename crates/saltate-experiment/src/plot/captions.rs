//! A spec's names and units enter; the described dimensions of its results leave.

use std::collections::HashMap;

use saltate_plot::{BinnedArray, Dimension, Figure, Marks, Quantity, Role};
use saltate_signal::{Along, Output};
use saltate_spec::About;

use crate::experiment::Experiment;

/// The words of a plot. Pickled results hold it in postcard's encoding, so its fields must stay.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Captions {
    title: String,
    time_unit: String,
    variable_units: HashMap<String, String>,
    observation_units: HashMap<String, String>,
    nodes: Vec<String>,
}

fn dimension(name: &str, len: usize, role: Role) -> Dimension {
    Dimension { quantity: Quantity::named(name), len, role }
}

/// The trial axis, if there is one.
pub fn trial_dimension(count: Option<usize>) -> Option<Dimension> {
    count.map(|len| dimension("trial", len, Role::Repeats))
}

/// Labels that only number the nodes say no more than an axis does.
fn nodes(labels: &[String]) -> Dimension {
    let is_number = |(node, label): (usize, &String)| *label == saltate_network::default_label(node);
    let names = if labels.iter().enumerate().all(is_number) { Vec::new() } else { labels.to_vec() };
    dimension("node", labels.len(), Role::Items(names))
}

fn marks(marks: &saltate_signal::Marks) -> Marks {
    match marks {
        saltate_signal::Marks::Even { step, unit, .. } => {
            Marks::Even { first: marks.at(0), step: step * unit }
        }
        saltate_signal::Marks::Listed(listed) => Marks::Listed(listed.to_vec()),
    }
}

impl Captions {
    pub fn new(experiment: &Experiment) -> Self {
        let spec = &experiment.spec.written;
        let models = spec.dynamics.iter().chain(spec.network.iter().flat_map(|network| &network.dynamics));
        let variables = models.flat_map(|model| {
            let derived = model.derived_variables.iter().map(|own| (&own.name, &own.about));
            model.states.iter().map(|own| (&own.name, &own.about)).chain(derived)
        });
        let with_unit = |(name, about): (&String, &About)| Some((name.clone(), Self::unit(about)?));
        let default_unit =
            if experiment.model.discrete && experiment.integrator.dt == 1.0 { "steps" } else { "ms" };
        Self {
            title: spec.about.label.clone().unwrap_or_else(|| spec.name.clone()),
            time_unit: spec.integration.time_scale.as_ref().map_or(default_unit, |unit| unit.as_str()).into(),
            variable_units: variables.filter_map(with_unit).collect(),
            observation_units: spec
                .observations
                .iter()
                .filter_map(|own| with_unit((&own.name, &own.about)))
                .collect(),
            nodes: experiment.spec.network.labels(),
        }
    }

    pub fn figure(&self, arrays: &[BinnedArray]) -> Figure {
        Figure::new(&self.title, arrays)
    }

    /// As people write it: `mm/ms` for `mm_per_ms`.
    pub fn unit(about: &About) -> Option<String> {
        let unit = about.unit.as_ref()?.trim().replace("_per_", "/");
        let unit = unit.strip_prefix("per_").map_or(unit.clone(), |divisor| format!("1/{divisor}"));
        (!matches!(unit.as_str(), "" | "1" | "dimensionless")).then_some(unit)
    }

    /// For (time, variable, node, mode) behind the `leading` dimensions.
    pub fn rows(
        &self,
        mut leading: Vec<Dimension>,
        rows: usize,
        time: &dyn Fn(usize) -> f64,
        variables: &[String],
        labels: &[String],
        modes: usize,
    ) -> BinnedArray {
        let quantity =
            |name: &String| Quantity { name: name.clone(), unit: self.variable_units.get(name).cloned() };
        let first = if rows > 0 { time(0) } else { 0.0 };
        let second = if rows > 1 { time(1) } else { 0.0 };
        leading.extend([
            self.time(rows, Marks::Even { first, step: second - first }),
            dimension(
                "variable",
                variables.len(),
                Role::Quantities(variables.iter().map(quantity).collect()),
            ),
            nodes(labels),
            dimension("mode", modes, Role::Items(Vec::new())),
        ]);
        BinnedArray::new(Quantity::named(variables.join(", ")), leading)
    }

    /// For an observation behind the `leading` dimensions.
    pub fn observation(&self, mut leading: Vec<Dimension>, output: &Output) -> BinnedArray {
        let numbered = |name, len| dimension(name, len, Role::Items(Vec::new()));
        leading.extend(output.shape.iter().enumerate().map(|(axis, &len)| {
            match (output.axes.get(axis), &output.time, &output.frequency) {
                (Some(Along::Time), Some(stamps), _) if stamps.count() == len => {
                    self.time(len, marks(stamps))
                }
                (Some(&Along::Frequency { per }), _, Some(bins)) if bins.count() == len => Dimension {
                    quantity: Quantity { name: "frequency".into(), unit: self.frequency_unit(per) },
                    len,
                    role: Role::Frequency(marks(bins)),
                },
                (Some(Along::Node), ..) if len == self.nodes.len() => nodes(&self.nodes),
                // Sensors, or some of the nodes: their numbers are not the nodes'.
                (Some(Along::Node), ..) => numbered("channel", len),
                (Some(Along::Mode), ..) => numbered("mode", len),
                _ => numbered("element", len),
            }
        }));
        let unit = self.observation_units.get(&output.name).cloned();
        BinnedArray::new(Quantity { name: output.name.clone(), unit }, leading)
    }

    fn time(&self, len: usize, marks: Marks) -> Dimension {
        let quantity = Quantity { name: "time".into(), unit: Some(self.time_unit.clone()) };
        Dimension { quantity, len, role: Role::Time(marks) }
    }

    /// For cycles in `per` of the model's time.
    fn frequency_unit(&self, per: f64) -> Option<String> {
        let is_per = |time: f64| (per / time - 1.0).abs() < 1e-3;
        match self.time_unit.as_str() {
            "s" if is_per(1.0) => Some("Hz".into()),
            "ms" if is_per(1e3) => Some("Hz".into()),
            "us" if is_per(1e6) => Some("Hz".into()),
            "ms" if is_per(1.0) => Some("kHz".into()),
            unit => is_per(1.0).then(|| format!("1/{unit}")),
        }
    }
}
