//! A free parameter of a stage, as coordinates of one vector.

use std::sync::Arc;

use ndarray::ArrayD;
use saltate_compile::Model;
use saltate_plan::{Changes, Owner, ParameterId, ParameterValues, Values, Wiring};
use saltate_spec::{Domain, FreeParameter, Located, Problems, Shape, Value};

use crate::optimise::Range;

/// A result holds a value for each connection as a full matrix.
const MOST_NODES_FOR_MATRIX: usize = 4096;
/// Without a positive bound, a conduction speed stays above this part of its start: the history grows as it falls.
const SLOWEST_SPEED: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Free {
    pub path: Located<String>,
    /// The model's parameters that move together: one group, or one for each mode.
    pub groups: Vec<Vec<ParameterId>>,
    extent: Extent,
    pub range: Range,
    /// `[group][node or connection]`
    pub start: Vec<f64>,
    /// Whether it starts where an earlier stage left it, rather than at `start`.
    pub is_carried_over: bool,
}

/// What one group has a coordinate for.
#[derive(Clone, Debug)]
enum Extent {
    One,
    PerNode {
        nodes: usize,
    },
    /// `elsewhere` is the value where there is no connection: one, or a whole matrix.
    PerConnection {
        wiring: Arc<Wiring>,
        nodes: usize,
        elsewhere: Arc<[f64]>,
    },
}

/// What a stage starts from.
#[derive(Clone, Copy)]
pub(super) struct Outset<'a> {
    pub model: &'a Model,
    /// With what the caller set, and what earlier stages fitted.
    pub values: &'a ParameterValues,
    pub set_by_caller: &'a [ParameterId],
    pub fitted_before: &'a [ParameterId],
}

impl Free {
    pub(super) fn new(written: &FreeParameter, outset: Outset, problems: &mut Problems) -> Option<Self> {
        let model = outset.model;
        let path = &written.path;
        let found = model.find(path, problems)?;
        let first = found[0];
        let was_fitted = outset.fitted_before.contains(&first);
        let starts_as_set = outset.set_by_caller.contains(&first) && !was_fitted;
        let initial = if starts_as_set { None } else { written.initial_value.as_ref() };
        let groups: Vec<Vec<ParameterId>> = match model.parameters[first].element {
            Some(_) => found.iter().map(|&id| vec![id]).collect(),
            None => vec![found],
        };
        let mut free = Self {
            path: path.clone(),
            extent: Extent::of(written, initial.map(|initial| &initial.value), &groups, outset, problems)?,
            range: Range { lo: f64::NEG_INFINITY, hi: f64::INFINITY, scale: 1.0 },
            start: Vec::new(),
            is_carried_over: was_fitted && initial.is_none(),
            groups,
        };
        free.start = match initial {
            Some(given) => free.given_start(given, problems)?,
            None => free.present_start(outset.values, problems)?,
        };
        if let Some(domain) = &written.domain {
            warn_of_sampling(domain, problems);
        }
        free.bound(written.domain.as_ref().or(model.declarations[first].domain.as_ref()), problems)?;
        if first == model.wiring.speed && free.range.lo <= 0.0 {
            free.range.lo = SLOWEST_SPEED * free.start[0];
        }
        if model.parameters[first].is_noise_amplitude() {
            free.range.lo = free.range.lo.max(0.0).min(free.range.hi);
        }
        if let Some(warning) = outset.values.ignored_by_nodes(path, &free.changes(&free.start)) {
            problems.warning(&path.place, warning).help("to fit those too, add `heterogeneous: true`");
        }
        Some(free)
    }

    pub(super) fn parameters(&self) -> Vec<ParameterId> {
        self.groups.concat()
    }

    fn given_start(&self, given: &Located<Value>, problems: &mut Problems) -> Option<Vec<f64>> {
        let groups = self.groups.len();
        let width = self.width();
        Some(match (&self.extent, given.numbers()) {
            (_, &[number]) => vec![number; groups * width],
            (Extent::PerConnection { wiring, nodes, .. }, matrix) if matrix.len() == nodes * nodes => {
                wiring.cells(*nodes).map(|cell| matrix[cell]).collect::<Vec<_>>().repeat(groups)
            }
            (Extent::PerNode { .. }, list) if list.len() == width => list.repeat(groups),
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
        })
    }

    fn present_start(&self, values: &ParameterValues, problems: &mut Problems) -> Option<Vec<f64>> {
        let all: Vec<_> = self.parameters().into_iter().map(|id| values.resolve(id)).collect();
        let reason = if all.iter().any(|value| value.is_unset) {
            "has no value"
        } else if all
            .iter()
            .any(|value| matches!(value.shared, Values::Drawn { .. }) || value.typical().is_nan())
        {
            "is drawn from a distribution, which a fit replaces"
        } else if self.groups.len() == 1 && all.iter().any(|value| value.shared != all[0].shared) {
            "stands for several values, which a fit makes one"
        } else {
            return Some(self.coordinates_in(values));
        };
        problems
            .error(&self.path.place, format!("`{}` {reason}", self.path))
            .help("give it an `initial_value`");
        None
    }

    pub(super) fn coordinates_in(&self, values: &ParameterValues) -> Vec<f64> {
        let of_group = |group: &Vec<ParameterId>| {
            let value = values.resolve(group[0]);
            (0..self.width()).map(move |at| match self.extent {
                Extent::One => value.typical(),
                Extent::PerNode { .. } => value.typical_at(at),
                Extent::PerConnection { .. } => value.at_connection(at),
            })
        };
        self.groups.iter().flat_map(of_group).collect()
    }

    /// A start that is carried over is not known yet, so it is not checked.
    fn bound(&mut self, domain: Option<&Domain>, problems: &mut Problems) -> Option<()> {
        let lo = domain.and_then(|domain| domain.lo).unwrap_or(f64::NEG_INFINITY);
        let hi = domain.and_then(|domain| domain.hi).unwrap_or(f64::INFINITY);
        if lo.is_nan() || hi.is_nan() || lo >= hi {
            problems
                .error(
                    &domain?.place,
                    format!("the bounds of `{}`, {lo} to {hi}, leave it no room", self.path),
                )
                .help("`lo` must be below `hi`");
            return None;
        }
        let is_inside = |value: &&f64| (lo..=hi).contains(value) && value.is_finite();
        if !self.is_carried_over
            && let Some(outside) = self.start.iter().find(|value| !is_inside(value))
        {
            let message = format!("`{}` starts at {outside}, outside its bounds, {lo} to {hi}", self.path);
            problems
                .error(&self.path.place, message)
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

    /// The number of coordinates in one group.
    pub(super) fn width(&self) -> usize {
        match &self.extent {
            Extent::One => 1,
            Extent::PerNode { nodes } => *nodes,
            Extent::PerConnection { wiring, .. } => wiring.weights.len(),
        }
    }

    /// The values of a group's parameters.
    pub(super) fn values(&self, coordinates: &[f64]) -> Values {
        match self.extent {
            Extent::One => Values::Scalar(coordinates[0]),
            Extent::PerNode { .. } => Values::PerNode(coordinates.into()),
            Extent::PerConnection { .. } => Values::PerConnection(coordinates.into()),
        }
    }

    pub(super) fn changes(&self, coordinates: &[f64]) -> Changes {
        let mut changes = Changes::new();
        for (group, own) in self.groups.iter().zip(coordinates.chunks(self.width())) {
            let values = self.values(own);
            changes.extend(group.iter().map(|&id| (id, values.clone())));
        }
        changes
    }

    /// As users know it: modes, if it has them, then nothing, nodes, or nodes by nodes.
    pub(super) fn array(&self, coordinates: &[f64]) -> ArrayD<f64> {
        let (shape, values) = match &self.extent {
            Extent::One => (vec![], coordinates.to_vec()),
            Extent::PerNode { nodes } => (vec![*nodes], coordinates.to_vec()),
            Extent::PerConnection { wiring, nodes, elsewhere } => {
                let matrix = |own: &[f64]| {
                    let mut matrix: Vec<f64> =
                        elsewhere.iter().copied().cycle().take(nodes * nodes).collect();
                    for (cell, &value) in wiring.cells(*nodes).zip(own) {
                        matrix[cell] = value;
                    }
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

impl Extent {
    /// The widest of what the entry asks for, and what the parameter and its `given` start already are.
    fn of(
        written: &FreeParameter,
        given: Option<&Value>,
        groups: &[Vec<ParameterId>],
        Outset { model, values, .. }: Outset,
        problems: &mut Problems,
    ) -> Option<Self> {
        let id = groups[0][0];
        let parameter = &model.parameters[id];
        let declared = &model.declarations[id];
        let present = values.resolve(id);
        let nodes = model.nodes;
        let is_varied = written.heterogeneous || declared.heterogeneous;
        let shape = written.shape.as_deref().or(if is_varied { declared.shape.as_deref() } else { None });
        let is_listed = matches!(present.shared, Values::PerNode(_));
        let per_connection = shape == Some(&Shape::PerConnection)
            || matches!(present.shared, Values::PerConnection(_))
            || matches!(given, Some(Value::Matrix(_)) if groups.len() == 1);
        let per_node = is_varied
            || shape == Some(&Shape::PerNode)
            || is_listed
            || matches!(given, Some(Value::List(list)) if list.len() != groups.len());

        let mut refuse = |what: &str, help: &str| {
            problems.error(&written.path.place, format!("`{}` cannot {what}", written.path)).help(help);
            None
        };
        if let Some(Shape::Other(text)) = written.shape.as_deref() {
            return refuse(
                &format!("have the shape `{text}`"),
                "write \"(n_nodes,)\" or \"(n_nodes, n_nodes)\"",
            );
        }
        if parameter.is_single && (per_node || per_connection) {
            return refuse("differ between nodes", "fit one value for all");
        }
        if !per_connection {
            return Some(if per_node { Self::PerNode { nodes } } else { Self::One });
        }
        if parameter.owner != Owner::Coupling || is_listed {
            return refuse("have a value for each connection", "only a coupling's number or matrix can");
        }
        if model.wiring.weights.is_empty() || nodes > MOST_NODES_FOR_MATRIX {
            let help =
                format!("that needs a network with connections, and at most {MOST_NODES_FOR_MATRIX} nodes");
            return refuse("have a value for each connection", &help);
        }
        let matrix =
            given.or(declared.value.as_deref()).map(Value::numbers).filter(|all| all.len() == nodes * nodes);
        let number = given.map_or(present.typical(), |given| given.numbers().first().copied().unwrap_or(0.0));
        Some(Self::PerConnection {
            wiring: model.wiring.clone(),
            nodes,
            elsewhere: matrix.unwrap_or(&[number]).into(),
        })
    }
}

fn warn_of_sampling(domain: &Domain, problems: &mut Problems) {
    if domain.step.is_some() || domain.n.is_some() || domain.log_scale {
        problems.warning(&domain.place, "a fit uses only `lo` and `hi`, not `step`, `n` or `log_scale`");
    }
}
