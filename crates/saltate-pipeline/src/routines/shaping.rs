//! Routines that make, cut, join and reshape arrays, and the elementwise ones.

use saltate_expr::apply_builtin;

use super::call::RoutineCall;
use crate::array::{Array, Bound, Index, Value};
use crate::dag::Dag;
use crate::failure::{Failure, Outcome, refuse};

impl Dag {
    pub(crate) fn shape_of(&mut self, x: &Array) -> Outcome<Value> {
        let mut lengths = Vec::new();
        for axis in &x.axes {
            lengths.push(if axis.is_time() {
                Value::Length { rows: axis.len, offset: 0.0 }
            } else {
                self.scalar(axis.len as f64)?.into()
            });
        }
        Ok(Value::list(lengths))
    }

    /// An end of a slice; `rows` is the length of the axis, if that is time.
    pub(crate) fn bound(&mut self, value: &Value, rows: Option<usize>) -> Outcome<Bound> {
        if matches!(value, Value::None) {
            return Ok(None);
        }
        let bound = self.integer(value)?;
        Ok(Some(match *value {
            Value::Length { rows: of, offset } if rows == Some(of) && bound >= 0 && offset < 0.0 => {
                bound - of as isize
            }
            _ => bound,
        }))
    }

    pub(super) fn integers(&mut self, value: &Value) -> Outcome<Vec<isize>> {
        let mut integers = Vec::new();
        for &number in self.numbers(value)?.iter() {
            let scalar = self.scalar(number)?;
            integers.push(self.integer(&scalar.into())?);
        }
        Ok(integers)
    }

    /// The axes of `x` that `value` numbers, which must be distinct.
    pub(super) fn axes(&mut self, value: &Value, x: &Array) -> Outcome<Vec<usize>> {
        let axes: Vec<usize> =
            self.integers(value)?.into_iter().map(|axis| x.axis(axis)).collect::<Outcome<_>>()?;
        if axes.iter().enumerate().any(|(index, axis)| axes[..index].contains(axis)) {
            refuse!("an axis is repeated");
        }
        Ok(axes)
    }
}

pub(super) fn builtin(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let mut apply = |graph: &mut _, x: &[_]| {
        apply_builtin(graph, call.name, x).expect("it is a built-in").map_err(Failure::new)
    };
    dag.elementwise(&[&x], &mut apply).map(Value::from)
}

pub(super) fn of_complex(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let value = call.signal()?;
    let is_complex = matches!(value, Value::Complex(..));
    let [x, y] = dag.parts(value)?;
    let result = match call.name {
        "real" => Ok(x),
        "imag" => Ok(y),
        "angle" => dag.calculate("atan2(y, x)", &[&x, &y], &[]),
        "conj" | "conjugate" if is_complex => return Ok(Value::Complex(x, dag.calculate("-x", &[&y], &[])?)),
        "conj" | "conjugate" => Ok(x),
        _ if is_complex => dag.calculate("sqrt(x*x + y*y)", &[&x, &y], &[]),
        _ => dag.calculate("abs(x)", &[&x], &[]),
    };
    result.map(Value::from)
}

pub(super) fn clip(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut x = dag.array(call.signal()?)?;
    for (names, text) in [(["a_min", "min"], "Max(x, y)"), (["a_max", "max"], "Min(x, y)")] {
        for limit in names.into_iter().filter_map(|name| call.get(name)) {
            let limit = dag.array(limit)?;
            x = dag.calculate(text, &[&x, &limit], &[])?;
        }
    }
    Ok(x.into())
}

pub(super) fn transpose(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| {
        let order = call.read("axes", Some((0..x.rank()).rev().collect()), |axes| dag.axes(axes, x))?;
        if order.len() != x.rank() {
            refuse!("`axes` must name each axis of shape {x}");
        }
        dag.permute(x, &order)
    })
}

pub(super) fn squeeze(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| {
        let axes = call.read("axis", Some(None), |axes| dag.axes(axes, x).map(Some))?;
        if let Some(axis) = axes.iter().flatten().find(|&&axis| x.axes[axis].len != 1) {
            refuse!("axis {axis} of shape {x} cannot be squeezed");
        }
        Ok(x.squeezed(|axis, _| axes.as_ref().is_none_or(|axes| axes.contains(&axis))))
    })
}

/// The lengths may also be separate arguments, as in the method `X.reshape(a, b)`.
pub(super) fn reshape(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut lengths = dag.integers(call.needed("shape")?)?;
    for more in ["second", "third", "fourth"].into_iter().filter_map(|name| call.get(name)) {
        lengths.push(dag.integer(more)?);
    }
    if lengths.iter().any(|&len| len < -1) || lengths.iter().filter(|&&len| len == -1).count() > 1 {
        refuse!("a shape may have one length of -1, and no other negative one");
    }
    let known = lengths.iter().map(|len| len.unsigned_abs()).fold(1, usize::saturating_mul).max(1);
    dag.linear(call.signal()?, &|dag, x| {
        let shape: Vec<usize> =
            lengths.iter().map(|&len| usize::try_from(len).unwrap_or((x.size() / known).max(1))).collect();
        dag.reshape(x, &shape)
    })
}

/// `concatenate(A, B, axis)`, or NumPy's `concatenate([A, B], axis)`.
pub(super) fn concatenate(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut given: Vec<&Value> =
        ["arrays", "second", "third"].into_iter().filter_map(|name| call.get(name)).collect();
    let is_number = |value: &mut &Value| !value.has_axes() && !matches!(value, Value::Tuple { .. });
    let last = if given.len() > 1 && call.get("axis").is_none() { given.pop_if(is_number) } else { None };
    let axis = last.or(call.get("axis")).map_or(Ok(0), |axis| dag.integer(axis))?;
    let parts: Vec<&Value> = if let [list] = given[..] { list.items().iter().collect() } else { given };
    let parts: Vec<Array> = parts.into_iter().map(|part| dag.array(part)).collect::<Outcome<_>>()?;
    if call.is_none("axis") {
        let flat: Vec<Array> = parts.iter().map(|part| dag.flatten(part)).collect::<Outcome<_>>()?;
        return dag.concatenate(&flat, 0).map(Value::from);
    }
    dag.concatenate(&parts, axis).map(Value::from)
}

pub(super) fn as_array(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let is_cast = call.get("dtype").is_some();
    dag.linear(call.signal()?, &|_, x| Ok(Array { is_truth: x.is_truth && !is_cast, ..x.clone() }))
}

pub(super) fn stack(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let stacked = dag.array(call.signal()?)?;
    let axis = stacked.axis(call.integer(dag, "axis", Some(0))?)?;
    dag.move_axis(&stacked, 0, axis).map(Value::from)
}

pub(super) fn round(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.array(call.signal()?)?;
    let decimals = call.integer(dag, "decimals", Some(0))?;
    let unit = 10f64.powi(decimals.abs().min(300) as i32);
    dag.calculate(if decimals < 0 { "rint(x/a)*a" } else { "rint(x*a)/a" }, &[&x], &[unit]).map(Value::from)
}

pub(super) fn vstack(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let mut parts = Vec::new();
    for part in call.signal()?.items() {
        let mut part = dag.array(part)?;
        while part.rank() < 2 {
            part = dag.index_axis(&part, 0, &Index::NewAxis)?;
        }
        parts.push(part);
    }
    dag.concatenate(&parts, 0).map(Value::from)
}

pub(super) fn matmul(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let a = call.array(dag, "a")?;
    let b = call.array(dag, "b")?;
    if call.name == "dot" && (a.rank() == 0 || b.rank() == 0) {
        return dag.calculate("x*y", &[&a, &b], &[]).map(Value::from);
    }
    let product = dag.matmul(&a, &b)?;
    if a.is_truth && b.is_truth {
        return dag.calculate("x != 0", &[&product], &[]).map(Value::from);
    }
    Ok(product.into())
}

pub(super) fn arange(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    // A single argument is the stop.
    let has_both = call.get("stop").is_some();
    let start = if has_both { call.number(dag, "start", Some(0.0))? } else { 0.0 };
    let stop = call.number(dag, if has_both { "stop" } else { "start" }, None)?;
    let step = call.number(dag, "step", Some(1.0))?;
    dag.tabulate(&[((stop - start) / step).ceil() as usize], &|index| start + index as f64 * step)
        .map(Value::from)
}

pub(super) fn linspace(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let start = call.number(dag, "start", None)?;
    let stop = call.number(dag, "stop", None)?;
    let count = call.count(dag, "num", 1, Some(50))?;
    let gaps = (count - usize::from(call.flag(dag, "endpoint", true)?)).max(1);
    let step = (stop - start) / gaps as f64;
    dag.tabulate(&[count], &|index| if index == gaps { stop } else { start + index as f64 * step })
        .map(Value::from)
}

pub(super) fn filled(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let shape: Vec<usize> =
        dag.integers(call.needed("shape")?)?.into_iter().map(|len| len.max(0) as usize).collect();
    dag.tabulate(&shape, &|_| f64::from(call.name == "ones")).map(Value::from)
}

pub(super) fn filled_like(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let x = dag.outline(call.signal()?)?;
    dag.calculate("a", &[&x], &[f64::from(call.name == "ones_like")]).map(Value::from)
}

pub(super) fn shape(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    let [x, _] = dag.parts(call.signal()?)?;
    let shape = dag.shape_of(&x)?;
    call.read("axis", Some(shape.clone()), |axis| Ok(shape.items()[x.axis(dag.integer(axis)?)?].clone()))
}

pub(super) fn subsample(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    // A single argument is the step.
    let has_both = call.get("step").is_some();
    let start = if has_both { call.integer(dag, "start", Some(0))? } else { 0 };
    let step = if has_both {
        call.count(dag, "step", 1, None)?
    } else {
        dag.count(call.needed("start").or(call.needed("step"))?, 1)?
    };
    dag.linear(call.signal()?, &|dag, x| {
        dag.index(x, &[Index::Slice { start: Some(start), stop: None, step: step as isize }])
    })
}

pub(super) fn slice_axis(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    dag.linear(call.signal()?, &|dag, x| {
        let axis = x.axis(call.integer(dag, "axis", None)?)?;
        let rows = x.axes[axis].is_time().then_some(x.axes[axis].len);
        let mut bound = |name| call.read(name, Some(None), |value| dag.bound(value, rows));
        let slice = Index::Slice {
            start: bound("start")?,
            stop: bound("stop")?,
            step: call.integer(dag, "step", Some(1))?,
        };
        dag.index_axis(x, axis, &slice)
    })
}
