//! Reductions, and what is built from them or runs along one axis.

use saltate_signal::{Op, Reduction};

use super::call::RoutineCall;
use crate::array::{Array, Index, Role, Statistic, Value};
use crate::dag::{Dag, expression};
use crate::failure::{Outcome, refuse};

impl Dag {
    /// With `per_node`, the result still broadcasts against `x`, as each node's own number would.
    pub(crate) fn reduce_apart(
        &mut self,
        x: &Array,
        statistic: Statistic,
        axes: &[usize],
        per_node: bool,
    ) -> Outcome<Array> {
        if !per_node || axes.iter().all(|&axis| axis < axes.len()) {
            return self.reduce(x, statistic, axes);
        }
        let mut result = self.reduce_keeping(x, statistic, axes)?;
        for &axis in axes {
            result.axes[axis].role = Role::Reduced;
        }
        Ok(result)
    }
}

/// What a reduction without an axis runs over.
fn default_axes(x: &Array, per_node: bool) -> Vec<usize> {
    match x.time_axis() {
        Some(time) if per_node => vec![time],
        _ => (0..x.rank()).filter(|&axis| !per_node || x.node_axis() != Some(axis)).collect(),
    }
}

/// Reduces over the call's `axis`, with its `keepdims`.
pub(super) fn reduce_array(
    dag: &mut Dag,
    call: &RoutineCall,
    x: &Array,
    statistic: Statistic,
) -> Outcome<Array> {
    let axes = call.read("axis", Some(default_axes(x, call.per_node)), |axes| dag.axes(axes, x))?;
    let reduced = if call.flag(dag, "keepdims", false)? {
        dag.reduce_keeping(x, statistic, &axes)?
    } else {
        dag.reduce_apart(x, statistic, &axes, call.per_node && call.get("axis").is_none())?
    };
    let picks_one = matches!(statistic, Statistic::Simple(Reduction::Min | Reduction::Max));
    Ok(Array { is_truth: x.is_truth && picks_one, ..reduced })
}

/// A sum or a mean, which complex values have too.
pub(super) fn reduce(dag: &mut Dag, call: &RoutineCall, statistic: Statistic) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| reduce_array(dag, call, x, statistic))
}

/// The mean of the elements at which `counts` holds.
pub(super) fn mean_where(dag: &mut Dag, call: &RoutineCall, x: &Array, counts: &Array) -> Outcome<Array> {
    let kept = dag.calculate("where(y, x, 0)", &[x, counts], &[])?;
    // Broadcasting against `x` gives the count its shape.
    let ones = dag.calculate("y", &[x, counts], &[])?;
    let sum = reduce_array(dag, call, &kept, Statistic::SUM)?;
    let count = reduce_array(dag, call, &ones, Statistic::SUM)?;
    dag.calculate("x/y", &[&sum, &count], &[])
}

pub(super) fn nanmean(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let known = dag.calculate("x == x", &[&x], &[])?;
    mean_where(dag, call, &x, &known).map(Value::from)
}

pub(super) fn nansum(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let kept = dag.calculate("where(x == x, x, 0)", &[&x], &[])?;
    reduce_array(dag, call, &kept, Statistic::SUM).map(Value::from)
}

pub(super) fn nan_to_num(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let replacement = call.number(dag, "nan", Some(0.0))?;
    dag.calculate("where(x == x, clip(x, -b, b), a)", &[&x], &[replacement, f64::MAX]).map(Value::from)
}

fn of_real(dag: &mut Dag, call: &RoutineCall, statistic: Statistic) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    reduce_array(dag, call, &x, statistic).map(Value::from)
}

pub(super) fn simple(dag: &mut Dag, call: &RoutineCall, kind: Reduction) -> Outcome<Value> {
    of_real(dag, call, Statistic::Simple(kind))
}

/// `any` is the largest truth, and `all` the smallest.
pub(super) fn of_truths(dag: &mut Dag, call: &RoutineCall, kind: Reduction) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let truths = dag.calculate("x != 0", &[&x], &[])?;
    reduce_array(dag, call, &truths, Statistic::Simple(kind)).map(Value::from)
}

pub(super) fn peak_to_peak(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let highest = reduce_array(dag, call, &x, Statistic::MAX)?;
    let lowest = reduce_array(dag, call, &x, Statistic::Simple(Reduction::Min))?;
    dag.calculate("x - y", &[&highest, &lowest], &[]).map(Value::from)
}

pub(super) fn sort(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let x = if call.is_none("axis") { dag.flatten(&x)? } else { x };
    let x = dag.timeless(&x)?;
    let axis = x.axis(call.integer(dag, "axis", Some(-1))?)?;
    let sorted = dag.along(&x, axis, &|dag, x| {
        Ok(Array::new(dag.add(Op::Sort { width: x.width() }, &[x.node])?, x.axes.clone()))
    });
    sorted.map(Value::from)
}

pub(super) fn var(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let ddof = call.number(dag, "ddof", Some(0.0))?;
    of_real(dag, call, Statistic::Variance { ddof })
}

pub(super) fn std(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let ddof = call.number(dag, "ddof", Some(0.0))?;
    of_real(dag, call, Statistic::Deviation { ddof })
}

pub(super) fn global_mean(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| {
        let Some(axis) = x.node_axis() else {
            refuse!("`global_mean` needs a node axis, and shape {x} has none")
        };
        let mut mean = dag.reduce_keeping(x, Statistic::MEAN, &[axis])?;
        mean.axes[axis].role = Role::Node;
        Ok(mean)
    })
}

pub(super) fn window_mean(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let window = call.count(dag, "w", 1, None)?;
    dag.linear(call.signal()?, &|dag, x| dag.along(x, x.axis(0)?, &|dag, x| dag.window_mean(x, window, 0.0)))
}

pub(super) fn zscore(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let ddof = call.number(dag, "ddof", Some(0.0))?;
    let axes =
        if call.is_none("axis") { (0..x.rank()).collect() } else { vec![call.signal_axis(dag, &x, 0)?] };
    let mean = dag.reduce_keeping(&x, Statistic::MEAN, &axes)?;
    let deviation = dag.reduce_keeping(&x, Statistic::Deviation { ddof }, &axes)?;
    dag.calculate("(x - y)/z", &[&x, &mean, &deviation], &[]).map(Value::from)
}

pub(super) fn detrend(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let is_linear = call.word("type", &[("linear", true), ("constant", false), ("l", true), ("c", false)])?;
    call.along(dag, -1, &|dag, x| {
        let rows = x.axes[0].len as f64;
        let mean = dag.reduce_keeping(x, Statistic::MEAN, &[0])?;
        let centred = dag.calculate("x - y", &[x, &mean], &[])?;
        if !is_linear || rows < 2.0 {
            return Ok(centred);
        }
        let row = dag.scan(x, vec![0.0], &|graph, _, count| {
            vec![expression(graph, "n + 1", &[("n", count[0])]), count[0]]
        })?;
        let position = dag.calculate("x - a", &[&row], &[(rows - 1.0) / 2.0])?;
        let moments = dag.calculate("x*y", &[&centred, &position], &[])?;
        let moment = dag.reduce_keeping(&moments, Statistic::SUM, &[0])?;
        dag.calculate("x - y*z/a", &[&centred, &position, &moment], &[rows * (rows * rows - 1.0) / 12.0])
    })
}

/// Normalises over the call's `axis`, else over `default`, else over everything.
pub(super) fn softmax(dag: &mut Dag, call: &RoutineCall, default: Option<isize>) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let axes = match (call.given("axis"), default) {
        (None, Some(axis)) => vec![x.axis(axis)?],
        _ => call.read("axis", Some((0..x.rank()).collect()), |axes| dag.axes(axes, &x))?,
    };
    let top = dag.reduce_keeping(&x, Statistic::MAX, &axes)?;
    let weights = dag.calculate("exp(x - y)", &[&x, &top], &[])?;
    let total = dag.reduce_keeping(&weights, Statistic::SUM, &axes)?;
    dag.calculate("x/y", &[&weights, &total], &[]).map(Value::from)
}

pub(super) fn running_sum(dag: &mut Dag, x: &Array, axis: usize) -> Outcome<Array> {
    dag.along(x, axis, &|dag, x| dag.scan(x, vec![0.0], &|graph, x, sum| vec![graph.add(sum[0], x); 2]))
}

/// The time axis, if the call treats each node on its own.
fn own_time(call: &RoutineCall, x: &Array) -> Option<isize> {
    if call.per_node { x.time_axis().map(|time| time as isize) } else { None }
}

pub(super) fn cumsum(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| {
        let is_flat = call.get("axis").is_none() && own_time(call, x).is_none() && x.rank() != 1;
        let x = if is_flat { dag.flatten(x)? } else { x.clone() };
        let axis = x.axis(call.integer(dag, "axis", Some(own_time(call, &x).unwrap_or(0)))?)?;
        running_sum(dag, &x, axis)
    })
}

pub(super) fn diff(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| {
        call.refuse_none("axis")?;
        let axis = x.axis(call.integer(dag, "axis", Some(own_time(call, x).unwrap_or(-1)))?)?;
        let order = call.count(dag, "n", 0, Some(1))?;
        if order > 32 {
            refuse!("`n` may be at most 32");
        }
        let mut x = x.clone();
        for _ in 0..order {
            let later = dag.index_axis(&x, axis, &Index::range(Some(1), None))?;
            let earlier = dag.index_axis(&x, axis, &Index::range(None, Some(-1)))?;
            x = dag.calculate(if x.is_truth { "x != y" } else { "x - y" }, &[&later, &earlier], &[])?;
        }
        Ok(x)
    })
}

pub(super) fn unwrap(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let axis = call.signal_axis(dag, &x, -1)?;
    let unwrapped = dag.along(&x, axis, &|dag, x| {
        dag.scan(x, vec![0.0; 3], &|graph, x, states| {
            let mut names =
                vec![("x", x), ("started", states[0]), ("previous", states[1]), ("turns", states[2])];
            names.push(("jump", expression(graph, "where(started, x - previous, 0)", &names)));
            // Half a turn exactly is left alone.
            names.push((
                "turns",
                expression(graph, "turns - sign(jump)*ceil((abs(jump) - pi)/(2*pi))", &names),
            ));
            ["1", "x", "turns", "x + 2*pi*turns"].map(|text| expression(graph, text, &names)).to_vec()
        })
    });
    unwrapped.map(Value::from)
}
