//! The points of a sweep: its axes, and what each point changes.

use std::collections::HashSet;
use std::ops::Range;

use saltate_base::{counted, six_digits, stable_hash};
use saltate_experiment::Experiment;
use saltate_plan::{ParameterId, Seed, Values};
use saltate_spec::{self as spec, Domain, Located, Place, Problems, Shape};
use serde::{Deserialize, Serialize};

use crate::points::Point;

const DEFAULT_COUNT: usize = 50;
const MAX_AXIS: usize = 10_000_000;
const MAX_POINTS: usize = 1 << 40;
/// The paths of the seed, unless they name a parameter.
const SEED_PATHS: [&str; 2] = ["seed", "execution.random_seed"];
/// The largest seed that an axis holds exactly.
const MAX_SEED: f64 = ((1u64 << 53) - 1) as f64;
/// The seeds of independent noise have at most fifteen digits, which a spreadsheet keeps.
const OWN_SEEDS: u64 = 1 << 49;

/// Who gave the axes. One of the caller's is split into an axis for each node only if it has values for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AxisOrigin {
    Spec,
    Caller,
}

/// Shards and pickled results hold it as JSON, so the names of its fields must stay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub axes: Vec<Axis>,
    /// The axes go together, rather than in every combination.
    pub zip: bool,
    /// With independent noise, the seed of the first point. The others count on from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    first_seed: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// The path, and `[node]` if it is one node's.
    pub name: String,
    pub values: Vec<f64>,
    pub log10: bool,
    /// The axis of the seed has none.
    pub parameters: Vec<ParameterId>,
    node: Option<usize>,
}

impl Grid {
    pub(super) fn new(
        exploration: &spec::Exploration,
        origin: AxisOrigin,
        experiment: &Experiment,
        problems: &mut Problems,
    ) -> Option<Self> {
        let axes: Vec<_> =
            exploration.axes.iter().map(|axis| axes_of(axis, origin, experiment, problems)).collect();
        let grid = Self {
            axes: axes.into_iter().collect::<Option<Vec<_>>>()?.concat(),
            zip: exploration.zip,
            first_seed: None,
        };
        let overlaps = |a: &Axis, b: &Axis| {
            let is_for_all_nodes = a.node.is_none() || b.node.is_none();
            let share_nodes = a.node == b.node || (origin == AxisOrigin::Caller && is_for_all_nodes);
            let share_parameters = a.parameters.iter().any(|own| b.parameters.contains(own));
            (share_nodes && share_parameters) || (a.is_seed() && b.is_seed())
        };
        let repeated = (0..grid.axes.len())
            .find(|&at| grid.axes[..at].iter().any(|axis| overlaps(axis, &grid.axes[at])));
        let count = grid.shape().into_iter().try_fold(1, usize::checked_mul);
        if grid.axes.is_empty() {
            problems
                .error(&exploration.place, "there is nothing to sweep")
                .help("add `explorations` to the spec, or give `--vary PATH=LO:HI:N` or `--points TABLE`");
        } else if exploration.independent_noise && grid.varies_seed() {
            problems
                .error(
                    &exploration.place,
                    "independent noise gives each point a seed, but `seed` is varied too",
                )
                .help("remove one of the two");
        } else if let Some(at) = repeated {
            problems.error(&exploration.place, format!("`{}` is varied twice", grid.axes[at].name));
        } else if grid.zip && grid.axes.iter().any(|axis| axis.values.len() != grid.axes[0].values.len()) {
            let lengths: Vec<_> =
                grid.axes.iter().map(|axis| format!("`{}` has {}", axis.name, axis.values.len())).collect();
            problems.error(
                &exploration.place,
                format!(
                    "axes that go together, as in `mode: zip`, need one length, but {}",
                    lengths.join(" and ")
                ),
            );
        } else if count.is_none_or(|count| count > MAX_POINTS) {
            problems
                .error(&exploration.place, format!("the sweep has over {MAX_POINTS} points"))
                .help("give it fewer axes or values, or `mode: zip`");
        } else {
            return Some(grid);
        }
        None
    }

    /// Gives each point a seed of its own. Sweeps with other points or another `base` seed have none in common, but by
    /// rare chance, so several tables can make up one set of training data.
    pub(super) fn make_noise_independent(&mut self, base: Seed) {
        let values = self.axes.iter().flat_map(|axis| &axis.values).map(|value| value.to_bits());
        let bytes: Vec<u8> = [base.value].into_iter().chain(values).flat_map(u64::to_le_bytes).collect();
        self.first_seed = Some(stable_hash(&bytes) % OWN_SEEDS);
    }

    pub(super) fn varies_seed(&self) -> bool {
        self.axes.iter().any(Axis::is_seed)
    }

    /// With independent noise, the seed of each point.
    pub fn own_seeds(&self) -> Option<Range<u64>> {
        self.first_seed.map(|first| first..first + self.points() as u64)
    }

    /// Makes the points go through the values of the one axis twice, the second time backwards.
    pub(super) fn add_way_back(&mut self, place: &Place, problems: &mut Problems) {
        if self.shape().len() > 1 {
            problems.error(place, "`bothways` needs one axis, or `mode: zip`");
        }
        for axis in &mut self.axes {
            axis.values.extend(axis.values.clone().into_iter().rev());
        }
    }

    pub fn shape(&self) -> Vec<usize> {
        self.axes.iter().map(|axis| axis.values.len()).take(if self.zip { 1 } else { usize::MAX }).collect()
    }

    pub(super) fn points(&self) -> usize {
        self.shape().iter().product()
    }

    pub(super) fn parameters(&self) -> Vec<ParameterId> {
        self.axes.iter().flat_map(|axis| axis.parameters.clone()).collect()
    }

    /// A point's value on each axis. The last axis varies fastest.
    pub(super) fn coordinates(&self, mut point: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.axes.len()];
        for (value, axis) in values.iter_mut().zip(&self.axes).rev() {
            *value = axis.values[point % axis.values.len()];
            point /= if self.zip { 1 } else { axis.values.len() };
        }
        values
    }

    pub(super) fn point(&self, index: usize) -> Point {
        let mut changes = Vec::new();
        let mut seed = self.first_seed.map(|first| first + index as u64);
        let mut by_node = Vec::new();
        for (at, (axis, value)) in self.axes.iter().zip(self.coordinates(index)).enumerate() {
            if axis.is_seed() {
                seed = Some(axis.applied(value) as u64);
            }
            let mut values = Values::Scalar(axis.applied(value));
            if axis.node.is_some() {
                by_node.push(axis.applied(value));
                // The axes of one parameter's nodes follow each other, from node 0.
                if self.axes.get(at + 1).is_some_and(|next| next.node > Some(0)) {
                    continue;
                }
                values = match std::mem::take(&mut by_node)[..] {
                    [only] => Values::Scalar(only),
                    ref all => Values::PerNode(all.into()),
                };
            }
            changes.extend(axis.parameters.iter().map(|&id| (id, values.clone())));
        }
        Point { changes, seed: seed.map(|value| Seed { value, explicit: true }) }
    }
}

impl Axis {
    pub(super) fn is_seed(&self) -> bool {
        self.parameters.is_empty()
    }

    /// One of its values, as `--set` would take it.
    pub(super) fn describe(&self, value: f64) -> String {
        let applied = self.applied(value);
        format!("{}={}", self.name, if self.is_seed() { applied.to_string() } else { six_digits(applied) })
    }

    fn applied(&self, value: f64) -> f64 {
        if self.log10 { 10f64.powf(value) } else { value }
    }
}

fn axes_of(
    axis: &spec::Axis,
    origin: AxisOrigin,
    experiment: &Experiment,
    problems: &mut Problems,
) -> Option<Vec<Axis>> {
    let model = &experiment.model;
    let path = &axis.path;
    let log10 = axis.log10;
    if SEED_PATHS.contains(&path.as_str()) && model.parameters.find(path).is_err() {
        return seed_axis(axis, problems).map(|axis| vec![axis]);
    }
    let parameters = model.find(path, problems)?;
    let declared = &model.declarations[parameters[0]];
    let shared = match (&axis.explored_values, &axis.domain) {
        (None, None) => (declared.explored_values.as_ref(), declared.domain.as_ref()),
        (listed, domain) => (listed.as_ref(), domain.as_ref()),
    };
    let elements =
        if axis.element_domains.is_empty() { &declared.element_domains } else { &axis.element_domains };
    let has_columns = origin == AxisOrigin::Caller && !axis.element_domains.is_empty();
    if has_columns && let Some(fault) = fault_of_columns(axis, model.nodes) {
        problems.error(&path.place, fault).help(format!(
            "give one column `{path}`, or all from `{path}[0]` to `{path}[{}]`",
            model.nodes - 1
        ));
        return None;
    }
    if let Some(element) = elements.iter().find(|element| element.element >= model.nodes) {
        problems.error(
            &path.place,
            format!("`element_domains` names node {}, but there are {}", element.element, model.nodes),
        );
        return None;
    }
    let by_node = has_columns
        || origin == AxisOrigin::Spec
            && (declared.shape.as_deref() == Some(&Shape::PerNode) || !elements.is_empty());
    if by_node && model.parameters[parameters[0]].is_single {
        problems.error(&path.place, format!("`{path}` cannot differ between nodes"));
        return None;
    }
    let mut axes = Vec::new();
    for node in (0..if by_node { model.nodes } else { 1 }).map(|node| by_node.then_some(node)) {
        let own = elements.iter().find(|element| Some(element.element) == node);
        let (listed, domain) = own.map_or(shared, |own| (own.explored_values.as_ref(), Some(&own.domain)));
        let name = node.map_or(path.value.clone(), |node| format!("{path}[{node}]"));
        axes.push(Axis {
            values: values(&name, &path.place, listed, domain, problems)?,
            name,
            log10,
            parameters: parameters.clone(),
            node,
        });
    }
    let negative = axes
        .iter()
        .filter(|axis| !axis.log10)
        .find_map(|axis| model.parameters.negative_amplitude(path, parameters[0], &axis.values));
    let grid = Grid { axes, zip: true, first_seed: None };
    for warning in
        experiment.values.ignored_by_nodes(path, &grid.point(0).changes).into_iter().chain(negative)
    {
        problems.warning(&path.place, warning);
    }
    Some(grid.axes)
}

/// What is wrong with the columns that a table has for the nodes of one parameter.
fn fault_of_columns(axis: &spec::Axis, nodes: usize) -> Option<String> {
    let path = &axis.path;
    let mut given = HashSet::new();
    for node in axis.element_domains.iter().map(|column| column.element) {
        if node >= nodes {
            return Some(format!(
                "the table has `{path}[{node}]`, but the network has {}",
                counted(nodes, "node")
            ));
        }
        if !given.insert(node) {
            return Some(format!("`{path}[{node}]` is varied twice"));
        }
    }
    (0..nodes).find(|node| !given.contains(node)).map(|node| format!("the table lacks `{path}[{node}]`"))
}

fn seed_axis(axis: &spec::Axis, problems: &mut Problems) -> Option<Axis> {
    let spec::Axis { path, explored_values, domain, log10, element_domains } = axis;
    if !element_domains.is_empty() {
        problems.error(&path.place, format!("`{path}` cannot differ between nodes"));
        return None;
    }
    let values = values(path, &path.place, explored_values.as_ref(), domain.as_ref(), problems)?;
    let axis = Axis { name: path.value.clone(), values, log10: *log10, parameters: Vec::new(), node: None };
    let is_seed = |value: &f64| value.fract() == 0.0 && (0.0..=MAX_SEED).contains(value);
    if let Some(other) = axis.values.iter().map(|&value| axis.applied(value)).find(|value| !is_seed(value)) {
        problems
            .error(
                &path.place,
                format!("a seed is a whole number from 0 to {MAX_SEED}, but `{path}` has {other}"),
            )
            .help("`--vary seed=1:10:10` gives the seeds 1 to 10");
        return None;
    }
    Some(axis)
}

fn values(
    name: &str,
    place: &Place,
    listed: Option<&Located<Vec<f64>>>,
    domain: Option<&Domain>,
    problems: &mut Problems,
) -> Option<Vec<f64>> {
    let values = match (listed, domain) {
        (Some(listed), _) => Ok(listed.value.clone()),
        (None, Some(domain)) => spaced(domain),
        (None, None) => Err("needs `explored_values` or a `domain`".into()),
    };
    let values = values.and_then(|values| {
        if values.is_empty() || values.iter().any(|value| !value.is_finite()) {
            return Err("needs at least one value, and only finite ones".into());
        }
        Ok(values)
    });
    values.map_err(|reason| problems.error(place, format!("the axis `{name}` {reason}"))).ok()
}

/// Evenly spaced, with both ends, and rounded as NumPy's `linspace` rounds.
fn spaced(domain: &Domain) -> Result<Vec<f64>, String> {
    let (lo, hi) = domain.lo.zip(domain.hi).ok_or("needs both `lo` and `hi`")?;
    let by_step =
        domain.step.map(|step| (((hi - lo) / step).abs().round_ties_even() as usize).saturating_add(1));
    let count = domain.n.or(by_step).unwrap_or(DEFAULT_COUNT);
    if count > MAX_AXIS {
        return Err(format!("has over {MAX_AXIS} values"));
    }
    if domain.log_scale && (lo <= 0.0 || hi <= 0.0) {
        return Err("has `log_scale`, so `lo` and `hi` must be positive".into());
    }
    let between = |lo: f64, hi: f64, at: usize| at as f64 * ((hi - lo) / (count - 1) as f64) + lo;
    let value = |at: usize| match at {
        0 => lo,
        _ if at == count - 1 => hi,
        _ if domain.log_scale => 10f64.powf(between(lo.log10(), hi.log10(), at)),
        _ => between(lo, hi, at),
    };
    Ok((0..count).map(value).collect())
}
