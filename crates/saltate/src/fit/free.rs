//! The free parameters of a stage, as coordinates of one vector.

use std::sync::Arc;

use ndarray::ArrayD;
use saltate_compile::Model;
use saltate_optimise::Range;
use saltate_runtime::{Owner, Values, Wiring};
use saltate_spec::{Domain, FreeParameter, Located, Problems, Shape, Value};

use crate::farm::Changes;

/// A result holds a value for each connection as a full matrix.
const MOST_NODES_FOR_MATRIX: usize = 4096;
/// Without a positive bound, a conduction speed stays above this part of its start: the history grows as it falls.
const SLOWEST_SPEED: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Free {
    pub path: Located<String>,
    /// The model's parameters that move together: one group, or one for each mode.
    pub groups: Vec<Vec<usize>>,
    spread: Spread,
    pub range: Range,
    /// `[group][node or connection]`
    pub start: Vec<f64>,
    /// Whether its start holds even if an earlier stage fitted it.
    has_own_start: bool,
    /// For each group, the nodes with a value of their own.
    overrides: Vec<Arc<[(usize, f64)]>>,
}

#[derive(Clone, Debug)]
enum Spread {
    One,
    PerNode(usize),
    /// Also the values where there is no connection: one, or a whole matrix.
    PerConnection(Arc<Wiring>, usize, Arc<[f64]>),
}

/// Free parameters with values: what a fit has reached.
#[derive(Clone, Debug, Default)]
pub(super) struct Reached(Vec<(Arc<Free>, Vec<f64>)>);

impl Free {
    /// Also gives the model's parameters their start and shape. `is_set` tells those that the caller gave a value.
    pub(super) fn new(
        written: &FreeParameter,
        model: &mut Model,
        (earlier, is_set): (&Reached, &dyn Fn(usize) -> bool),
        problems: &mut Problems,
    ) -> Option<Self> {
        let path = &written.path;
        let found = model.find(path, problems)?;
        let first = found[0];
        let was_fitted = earlier.value(found[0]).is_some();
        let initial = written.initial_value.as_ref().filter(|_| was_fitted || !is_set(first));
        let groups: Vec<Vec<usize>> = match model.parameters.entries[first].element {
            Some(_) => found.iter().map(|&index| vec![index]).collect(),
            None => vec![found],
        };
        let mut free = Self {
            path: path.clone(),
            spread: Spread::of(written, initial, model, (first, groups.len()), problems)?,
            range: Range { lo: f64::NEG_INFINITY, hi: f64::INFINITY, scale: 1.0 },
            start: Vec::new(),
            has_own_start: initial.is_some(),
            overrides: groups
                .iter()
                .map(|group| model.parameters.entries[group[0]].overrides.clone())
                .collect(),
            groups,
        };
        free.start = match initial {
            Some(given) => free.given_start(given, problems)?,
            None => free.present_start(model, problems)?,
        };
        let domain = written.domain.as_ref().inspect(|domain| warn_of_sampling(domain, problems));
        let domain = domain.or(model.declarations[first].spec.domain.as_ref());
        free.bound(domain, initial.is_some() || !was_fitted, problems)?;
        if first == model.wiring.speed && free.range.lo <= 0.0 {
            free.range.lo = SLOWEST_SPEED * free.start[0];
        }
        if model.parameters.find("noise.sigma").is_ok_and(|amplitudes| amplitudes.contains(&first)) {
            free.range.lo = free.range.lo.max(0.0).min(free.range.hi);
        }
        if let (Spread::One, own @ 1..) = (&free.spread, free.overrides[0].len()) {
            let warning =
                problems.warning(&path.place, format!("{own} of the nodes keep their own value of `{path}`"));
            warning.help("to fit those too, add `heterogeneous: true`");
        }
        apply(model, free.changes(&free.start));
        Some(free)
    }

    fn given_start(&self, given: &Located<Value>, problems: &mut Problems) -> Option<Vec<f64>> {
        let groups = self.groups.len();
        let width = self.spread.width();
        let start = match (&self.spread, given.numbers()) {
            (_, &[number]) => vec![number; groups * width],
            (Spread::PerConnection(wiring, nodes, _), matrix) if matrix.len() == nodes * nodes => {
                cells(wiring, *nodes).map(|cell| matrix[cell]).collect::<Vec<_>>().repeat(groups)
            }
            (Spread::PerNode(_), list) if list.len() == width => list.repeat(groups),
            (_, list) if list.len() == groups => list.iter().flat_map(|&value| vec![value; width]).collect(),
            (_, list) => {
                problems
                    .error(
                        &given.place,
                        format!("the `initial_value` of `{}` has {} values", self.path, list.len()),
                    )
                    .help("give one number, one for each node, or for a coupling a matrix of nodes by nodes");
                return None;
            }
        };
        Some(start)
    }

    fn present_start(&self, model: &Model, problems: &mut Problems) -> Option<Vec<f64>> {
        let values = |index: usize| &model.parameters.entries[index].values;
        let reason = match self.groups.concat()[..] {
            ref all if all.iter().any(|&index| model.declarations[index].unset) => "has no value",
            ref all
                if all.iter().any(|&at| {
                    matches!(values(at), Values::Drawn { .. }) || values(at).typical().is_nan()
                }) =>
            {
                "is drawn from a distribution, which a fit replaces"
            }
            _ if self.groups.iter().flatten().any(|&at| values(at) != values(self.groups[0][0]))
                && self.groups.len() == 1 =>
            {
                "stands for several values, which a fit makes one"
            }
            _ => return self.read(|index| Some(values(index).clone())),
        };
        problems
            .error(&self.path.place, format!("`{}` {reason}", self.path))
            .help("give it an `initial_value`");
        None
    }

    /// Its coordinates, from the values of the model's parameters.
    fn read(&self, values: impl Fn(usize) -> Option<Values>) -> Option<Vec<f64>> {
        let mut all = Vec::new();
        for (group, overrides) in self.groups.iter().zip(&self.overrides) {
            match values(group[0])? {
                Values::PerNode(list) | Values::PerConnection(list) => all.extend_from_slice(&list),
                value => all.extend(vec![value.typical(); self.spread.width()]),
            }
            if let Spread::PerNode(nodes) = self.spread {
                let first = all.len() - nodes;
                overrides.iter().for_each(|&(node, value)| all[first + node] = value);
            }
        }
        Some(all)
    }

    /// The start of a later stage is not known yet, so only `is_known` starts are checked.
    fn bound(&mut self, domain: Option<&Domain>, is_known: bool, problems: &mut Problems) -> Option<()> {
        let lo = domain.and_then(|domain| domain.lo).unwrap_or(f64::NEG_INFINITY);
        let hi = domain.and_then(|domain| domain.hi).unwrap_or(f64::INFINITY);
        let is_inside = |value: &&f64| (lo..=hi).contains(value) && value.is_finite();
        if lo.is_nan() || hi.is_nan() || lo >= hi {
            problems
                .error(
                    &domain?.place,
                    format!("the bounds of `{}`, {lo} to {hi}, leave it no room", self.path),
                )
                .help("`lo` must be below `hi`");
            return None;
        }
        if let Some(outside) = self.start.iter().find(|value| is_known && !is_inside(value)) {
            problems
                .error(
                    &self.path.place,
                    format!("`{}` starts at {outside}, outside its bounds, {lo} to {hi}", self.path),
                )
                .help("give it an `initial_value` within them, or a wider `domain`");
            return None;
        }
        let largest = self.start.iter().fold(0.0, |most, value| value.abs().max(most));
        // Bounds such as 1e30 stand for none.
        let width = if hi - lo < 1e6 * largest.max(1.0) { hi - lo } else { 0.0 };
        let scale = [width, largest].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
        self.range = Range { lo, hi, scale };
        Some(())
    }

    /// Its start, after earlier stages. It may lie outside the bounds.
    pub(super) fn start_after(&self, earlier: &Reached) -> Vec<f64> {
        let carried = self.read(|index| earlier.value(index)).filter(|_| !self.has_own_start);
        carried.unwrap_or_else(|| self.start.clone())
    }

    /// The values of a group's parameters.
    pub(super) fn values(&self, coordinates: &[f64]) -> Values {
        match self.spread {
            Spread::One => Values::Scalar(coordinates[0]),
            Spread::PerNode(_) => Values::PerNode(coordinates.into()),
            Spread::PerConnection(..) => Values::PerConnection(coordinates.into()),
        }
    }

    /// The coordinates of one group.
    pub(super) fn width(&self) -> usize {
        self.spread.width()
    }

    fn changes(&self, coordinates: &[f64]) -> Changes {
        let of_group = |(group, own): (&Vec<usize>, &[f64])| {
            let values = self.values(own);
            group.iter().map(|&index| (index, values.clone())).collect::<Changes>()
        };
        self.groups.iter().zip(coordinates.chunks(self.width())).flat_map(of_group).collect()
    }

    /// As users know it: modes, if it has them, then nothing, nodes, or nodes by nodes.
    fn array(&self, coordinates: &[f64]) -> ArrayD<f64> {
        let (shape, values) = match &self.spread {
            Spread::One => (vec![], coordinates.to_vec()),
            Spread::PerNode(nodes) => (vec![*nodes], coordinates.to_vec()),
            Spread::PerConnection(wiring, nodes, elsewhere) => {
                let matrix = |own: &[f64]| {
                    let mut matrix: Vec<f64> =
                        elsewhere.iter().copied().cycle().take(nodes * nodes).collect();
                    cells(wiring, *nodes).zip(own).for_each(|(cell, &value)| matrix[cell] = value);
                    matrix
                };
                (vec![*nodes; 2], coordinates.chunks(self.width()).flat_map(matrix).collect())
            }
        };
        let modes = Some(self.groups.len()).filter(|&groups| groups > 1);
        ArrayD::from_shape_vec([modes.as_slice(), &shape].concat(), values)
            .expect("there is a value for each cell")
    }
}

impl Spread {
    /// The widest of what the entry asks for, and what the parameter and its start already are.
    fn of(
        written: &FreeParameter,
        initial: Option<&Located<Value>>,
        model: &Model,
        (index, groups): (usize, usize),
        problems: &mut Problems,
    ) -> Option<Self> {
        let parameter = &model.parameters.entries[index];
        let declared = &model.declarations[index].spec;
        let nodes = model.nodes;
        let is_varied = written.heterogeneous || declared.heterogeneous;
        let shape = written
            .shape
            .as_ref()
            .or(declared.shape.as_ref().filter(|_| is_varied))
            .map(|shape| &shape.value);
        let given = initial.map(|initial| &initial.value);
        let per_connection = shape == Some(&Shape::PerConnection)
            || matches!(parameter.values, Values::PerConnection(_))
            || matches!(given, Some(Value::Matrix(_)) if groups == 1);
        let per_node = is_varied
            || shape == Some(&Shape::PerNode)
            || matches!(parameter.values, Values::PerNode(_))
            || matches!(given, Some(Value::List(list)) if list.len() != groups);
        let is_shared = model.parameters.single.contains(&index);
        let (reason, help) = match shape {
            Some(Shape::Other(text)) if written.shape.is_some() => {
                (format!("have the shape `{text}`"), "write \"(n_nodes,)\" or \"(n_nodes, n_nodes)\"")
            }
            _ if is_shared && (per_node || per_connection) => {
                ("differ between nodes".into(), "fit one value for all")
            }
            _ if !per_connection => return Some(if per_node { Spread::PerNode(nodes) } else { Spread::One }),
            _ if parameter.owner != Owner::Coupling || matches!(parameter.values, Values::PerNode(_)) => {
                ("have a value for each connection".into(), "only a coupling's number or matrix can")
            }
            _ if model.wiring.weights.is_empty() || nodes > MOST_NODES_FOR_MATRIX => (
                "have a value for each connection".into(),
                "that needs a network with connections, and at most 4096 nodes",
            ),
            _ => {
                let whole = given
                    .or(declared.value.as_deref())
                    .map(Value::numbers)
                    .filter(|all| all.len() == nodes * nodes);
                let number = given.map_or(parameter.values.typical(), |given| {
                    given.numbers().first().copied().unwrap_or(0.0)
                });
                return Some(Spread::PerConnection(
                    model.wiring.clone(),
                    nodes,
                    whole.unwrap_or(&[number]).into(),
                ));
            }
        };
        problems.error(&written.path.place, format!("`{}` cannot {reason}", written.path)).help(help);
        None
    }

    fn width(&self) -> usize {
        match self {
            Spread::One => 1,
            Spread::PerNode(nodes) => *nodes,
            Spread::PerConnection(wiring, ..) => wiring.weights.len(),
        }
    }
}

impl Reached {
    /// With `free` at the coordinates `x`, in place of any values that they had.
    pub(super) fn with(&self, free: &[Arc<Free>], mut x: &[f64]) -> Self {
        let mut all = self.0.clone();
        for free in free {
            let own = x.split_off(..free.start.len()).expect("there is a value for each coordinate");
            all.retain(|(earlier, _)| !earlier.groups.concat().contains(&free.groups[0][0]));
            all.push((free.clone(), own.to_vec()));
        }
        Self(all)
    }

    pub(super) fn changes(&self) -> Changes {
        self.0.iter().flat_map(|(free, coordinates)| free.changes(coordinates)).collect()
    }

    fn value(&self, index: usize) -> Option<Values> {
        self.changes().into_iter().rfind(|change| change.0 == index).map(|change| change.1)
    }

    pub(super) fn arrays(&self) -> Vec<(String, ArrayD<f64>)> {
        self.0.iter().map(|(free, coordinates)| (free.path.to_string(), free.array(coordinates))).collect()
    }
}

/// Gives a model these values, and so their shapes.
pub(super) fn apply(model: &mut Model, changes: Changes) {
    changes.into_iter().for_each(|(index, values)| model.assign(index, values));
}

/// Where each connection stands in a matrix of targets by sources.
fn cells(wiring: &Wiring, nodes: usize) -> impl Iterator<Item = usize> {
    (0..nodes).flat_map(move |target| {
        wiring.row(target).map(move |at| target * nodes + wiring.sources[at] as usize)
    })
}

fn warn_of_sampling(domain: &Domain, problems: &mut Problems) {
    if domain.step.is_some() || domain.n.is_some() || domain.log_scale {
        problems.warning(&domain.place, "a fit uses only `lo` and `hi`, not `step`, `n` or `log_scale`");
    }
}
