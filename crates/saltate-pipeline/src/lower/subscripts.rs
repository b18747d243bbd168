//! Subscripts in expressions: NumPy's indices, and the named indices of `Sum(a[i,j], (j, 0, m-1))`.

use saltate_expr::{Argument, Form, Infix, Subscript, Syntax};
use saltate_written::Place;

use super::Lowerer;
use super::scope::StepScope;
use crate::array::{Array, Bound, Index, Role, Statistic, Value};
use crate::failure::{Failure, Outcome, refuse};

impl Lowerer<'_> {
    pub(super) fn subscripted(
        &mut self,
        scope: &mut StepScope,
        array: &Syntax,
        subscripts: &[Subscript],
        text: &Place,
    ) -> Outcome<Value> {
        let value = self.evaluate(scope, array, text)?;
        if let Value::Tuple { items, .. } = &value
            && let [Subscript::At(at)] = subscripts
            && self.free_names(scope, subscripts).is_none()
        {
            let at = self.evaluate(scope, at, text)?;
            if at.outline().is_some_and(|at| at.rank() == 0 && self.dag.as_constant(at.node).is_some()) {
                let at = self.dag.integer(&at)?;
                let item = items.get(if at < 0 { items.len().wrapping_add_signed(at) } else { at as usize });
                return item
                    .cloned()
                    .ok_or_else(|| Failure::new(format!("{at} is not an index of {} items", items.len())));
            }
        }
        if scope.is_python
            && let Value::Tuple { items, main: None } = &value
            && let [slice @ Subscript::Slice(_)] = subscripts
        {
            let slice = self.subscript(scope, slice, None, text)?;
            return self.list_slice(items, &slice);
        }
        let outline = self.dag.outline(&value)?;
        if let Some(names) = self.free_names(scope, subscripts) {
            for (name, axis) in names.iter().zip(named_axes(&outline, names.len(), scope.per_node)?) {
                note_index(scope, name, outline.rank() - 1 - axis)?;
            }
            return Ok(value);
        }
        let rows = outline.time_axis().map(|time| outline.axes[time].len);
        let mut indices = Vec::new();
        for (position, subscript) in subscripts.iter().enumerate() {
            if let Some(pair) = self.pair_of_indices(scope, subscript, subscripts.len(), text)? {
                indices.extend(pair);
                continue;
            }
            let is_time = Some(position) == outline.time_axis()
                && !indices.iter().any(|index| matches!(index, Index::NewAxis | Index::Ellipsis));
            indices.push(self.subscript(scope, subscript, if is_time { rows } else { None }, text)?);
        }
        self.dag.linear(&value, &|dag, x| dag.index(x, &indices))
    }

    /// The indices that a lone subscript holds if it is a tuple of two arrays, as `triu_indices` gives.
    fn pair_of_indices(
        &mut self,
        scope: &mut StepScope,
        subscript: &Subscript,
        count: usize,
        text: &Place,
    ) -> Outcome<Option<[Index; 2]>> {
        let Subscript::At(at) = subscript else { return Ok(None) };
        if count > 1 || matches!(at.form, Form::List(_)) {
            return Ok(None);
        }
        Ok(match self.evaluate(scope, at, text)?.items() {
            [Value::Array(rows), Value::Array(columns)] if rows.rank() > 0 => {
                Some([rows, columns].map(|positions| Index::Take(positions.clone())))
            }
            _ => None,
        })
    }

    /// `rows` is the length of the axis, if that is time.
    fn subscript(
        &mut self,
        scope: &mut StepScope,
        subscript: &Subscript,
        rows: Option<usize>,
        text: &Place,
    ) -> Outcome<Index> {
        match subscript {
            Subscript::Ellipsis => Ok(Index::Ellipsis),
            Subscript::At(at) => match self.evaluate(scope, at, text)? {
                Value::None => Ok(Index::NewAxis),
                at @ Value::Length { .. } => {
                    Ok(Index::At(self.dag.bound(&at, rows)?.expect("it is a number")))
                }
                at => match self.dag.array(&at)? {
                    array if array.rank() > 0 || self.dag.as_constant(array.node).is_none() => {
                        Ok(Index::Take(array))
                    }
                    _ => self.dag.integer(&at).map(Index::At),
                },
            },
            Subscript::Slice(bounds) => {
                let mut bound = |index: usize, rows: Option<usize>| -> Outcome<Bound> {
                    let Some(bound) = &bounds[index] else { return Ok(None) };
                    let value = self.evaluate(scope, bound, text)?;
                    self.dag.bound(&value, rows).map_err(|why| why.at(&text.within(bound.span.clone())))
                };
                Ok(Index::Slice {
                    start: bound(0, rows)?,
                    stop: bound(1, rows)?,
                    step: bound(2, None)?.unwrap_or(1),
                })
            }
        }
    }

    /// The subscripts, if all are names that stand for nothing.
    fn free_names<'s>(&self, scope: &StepScope, subscripts: &'s [Subscript]) -> Option<Vec<&'s str>> {
        let is_free = |name: &&str| {
            scope.get(name).is_none() && *name != "None" && !self.observations.contains_key(name)
        };
        subscripts
            .iter()
            .map(|subscript| if let Subscript::At(at) = subscript { at.name().filter(is_free) } else { None })
            .collect()
    }

    pub(super) fn sum(
        &mut self,
        scope: &mut StepScope,
        arguments: &[Argument],
        text: &Place,
    ) -> Outcome<Value> {
        let usage = || Failure::new("`Sum` takes a term and limits").help("write `Sum(a[i,j], (j, 0, m-1))`");
        let (term, limits) =
            arguments.split_first().filter(|(_, limits)| !limits.is_empty()).ok_or_else(usage)?;
        let outer = std::mem::take(&mut scope.indices);
        let term = self.evaluate(scope, &term.value, text)?;
        let term = self.dag.array(&term)?;
        let mut inner = std::mem::replace(&mut scope.indices, outer);
        let mut axes = Vec::new();
        for limit in limits {
            let Form::Tuple(parts) = &limit.value.form else { return Err(usage()) };
            let name = parts.first().and_then(Syntax::name).ok_or_else(usage)?;
            let noted = inner.extract_if(.., |(index, _)| index == name).last();
            let axis = noted.and_then(|(_, from_last)| term.rank().checked_sub(from_last + 1));
            let Some(axis) = axis else { refuse!("`{name}` is not an index of the term of this `Sum`") };
            if let Some(count) = counted_by(parts).filter(|count| scope.get(count).is_none()) {
                scope.locals.insert(count.into(), self.dag.scalar(term.axes[axis].len as f64)?.into());
            }
            axes.push(axis);
        }
        let sum = self.dag.reduce_apart(&term, Statistic::SUM, &axes, scope.per_node)?;
        for (name, from_last) in inner {
            let dropped =
                axes.iter().filter(|&&axis| sum.rank() < term.rank() && term.rank() - 1 - axis < from_last);
            note_index(scope, &name, from_last - dropped.count())?;
        }
        Ok(sum.into())
    }
}

/// The `m` of `(j, 0, m-1)`, which can only be the length of the axis.
fn counted_by(limits: &[Syntax]) -> Option<&str> {
    let [_, Syntax { form: Form::Number(0.0), .. }, Syntax { form: Form::Chain(count, rest), .. }] = limits
    else {
        return None;
    };
    let [(Infix::Subtract, Syntax { form: Form::Number(1.0), .. })] = rest[..] else { return None };
    count.name()
}

/// Where `count` named indices stand. Axes of length 1 need none, and nor do the nodes when each is on its own.
fn named_axes(x: &Array, count: usize, per_node: bool) -> Outcome<Vec<usize>> {
    let is_apart = |axis: usize| per_node && x.node_axis() == Some(axis);
    let choices: [&dyn Fn(usize) -> bool; 4] = [
        &|_| true,
        &|axis| x.axes[axis].len != 1 || x.axes[axis].role != Role::Plain,
        &|axis| x.axes[axis].len != 1 && !is_apart(axis),
        &|axis| x.axes[axis].is_time() || (count == 2 && x.node_axis() == Some(axis)),
    ];
    let mut candidates =
        choices.iter().map(|is_named| (0..x.rank()).filter(|&axis| is_named(axis)).collect::<Vec<_>>());
    match candidates.find(|axes| axes.len() == count) {
        Some(axes) => Ok(axes),
        None if count < x.rank() => Ok((0..count).collect()),
        None => refuse!("{count} indices are too many for shape {x}"),
    }
}

/// Arrays line up from their last axes, whatever their indices are called: the two must agree.
fn note_index(scope: &mut StepScope, name: &str, from_last: usize) -> Outcome<()> {
    if let Some((other, _)) =
        scope.indices.iter().find(|(other, axis)| (other == name) != (*axis == from_last))
    {
        let which = if other == name {
            format!("index `{name}` stands on two axes")
        } else {
            format!("indices `{other}` and `{name}` share an axis")
        };
        refuse!("the {which}"; "line the arrays up with `None`, as in `a[:, None]*b`, or use `@`, `cov` or `corrcoef`");
    }
    scope.indices.push((name.into(), from_last));
    scope.indices.dedup();
    Ok(())
}
