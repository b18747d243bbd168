//! The Python in `source_code` that can be planned before the run: lists, `if`, and `jax.vmap` over windows.

use saltate_expr::{Argument, Form, Infix, Syntax};
use saltate_written::Place;

use super::Lowerer;
use super::expression::{NEEDS_PYTHON, dotted};
use super::scope::StepScope;
use crate::array::{Array, Axis, Index, Value};
use crate::failure::{Failure, Outcome, refuse};

const MAX_ITEMS: usize = 1024;

impl Lowerer<'_> {
    /// Only the branch that is taken is planned.
    pub(super) fn choice(
        &mut self,
        scope: &mut StepScope,
        parts: &[Syntax; 3],
        text: &Place,
    ) -> Outcome<Value> {
        let [taken, condition, otherwise] = parts;
        let condition = self.evaluate(scope, condition, text)?;
        let Ok(truth) = self.dag.number(&condition) else {
            refuse!("an `if` needs Python, unless its condition is one number that is known before the run";
                "write `where(condition, a, b)`")
        };
        self.evaluate(scope, if truth == 0.0 { otherwise } else { taken }, text)
    }

    /// Joins or repeats lists. Returns `None` if the operation is arithmetic instead.
    pub(super) fn list_infix(&mut self, infix: Infix, left: &Value, right: &Value) -> Outcome<Option<Value>> {
        let (items, times) = match (infix, left, right) {
            (Infix::Add, Value::Tuple { items: a, main: None }, Value::Tuple { items: b, main: None }) => {
                ([&a[..], b].concat(), 1)
            }
            (Infix::Multiply, Value::Tuple { items, main: None }, times)
            | (Infix::Multiply, times, Value::Tuple { items, main: None })
                if !times.has_axes() =>
            {
                (items.to_vec(), self.dag.integer(times)?.max(0) as usize)
            }
            _ => return Ok(None),
        };
        let count = items.len().saturating_mul(times);
        if count > MAX_ITEMS {
            refuse!("a list may grow to at most {MAX_ITEMS} items"; "make it an array, as with `zeros` or `ones`");
        }
        Ok(Some(Value::list(items.into_iter().cycle().take(count))))
    }

    pub(super) fn list_slice(&mut self, items: &[Value], slice: &Index) -> Outcome<Value> {
        let positions = self.counting(items.len())?;
        let kept = self.dag.index_axis(&positions, 0, slice)?;
        if kept.size() == 0 {
            return Ok(Value::list([]));
        }
        Ok(Value::list(self.dag.numbers(&kept.into())?.iter().map(|&at| items[at as usize].clone())))
    }

    /// 0, 1, 2, ... on an axis that a slice may leave empty.
    fn counting(&mut self, count: usize) -> Outcome<Array> {
        let node = self.dag.constant((0..count).map(|at| at as f64).collect::<Vec<_>>())?;
        Ok(Array::new(node, vec![Axis::counting(count)]))
    }

    /// Returns `None` if the call is not `jax.vmap(...)(...)`.
    pub(super) fn vmap(
        &mut self,
        scope: &mut StepScope,
        callee: &Syntax,
        over: &[Argument],
        text: &Place,
    ) -> Option<Outcome<Value>> {
        let function = call_of(callee, &["jax.vmap"])?;
        Some(match (Windows::of(function), over) {
            (Some(windows), [starts]) => self.windows(scope, &windows, &starts.value, text),
            _ => Err(Failure::new("`jax.vmap` can only take means of windows here").help(NEEDS_PYTHON)),
        })
    }

    fn windows(
        &mut self,
        scope: &mut StepScope,
        form: &Windows,
        over: &Syntax,
        text: &Place,
    ) -> Outcome<Value> {
        // With all the indices at once in the place of one, the corner holds all the starts.
        let over = self.evaluate(scope, over, text)?;
        let hidden = scope.locals.insert(form.index.into(), over);
        let corner = self.evaluate(scope, form.corner, text);
        scope.locals.remove(form.index);
        if let Some(hidden) = hidden {
            scope.locals.insert(form.index.to_owned(), hidden);
        }
        let corner = corner?;
        let size = self.evaluate(scope, form.size, text)?;
        let signal = self.evaluate(scope, form.signal, text)?;
        let x = self.dag.array(&signal)?;

        let corner = corner.items();
        let size = size.items();
        let mut is_whole = x.time_axis() == Some(0) && corner.len() == x.rank() && size.len() == x.rank();
        for ((start, size), axis) in corner.iter().zip(size).zip(&x.axes).skip(1) {
            is_whole &= self.dag.integer(start)? == 0 && self.dag.count(size, 1)? == axis.len;
        }
        if !is_whole {
            refuse!("the windows must cut time, the first axis of shape {x}, and keep the others whole");
        }
        let starts = self.dag.numbers(&corner[0])?;
        let window = self.dag.count(&size[0], 1)?;
        self.means_from(&x, &starts, window).map(Value::from)
    }

    /// As in JAX, a window that would reach past the end is moved back until it fits.
    fn means_from(&mut self, x: &Array, starts: &[f64], window: usize) -> Outcome<Array> {
        let rows = x.axes[0].len;
        let first = starts.first().map_or(0, |&first| first as usize);
        let follows =
            |at: usize, start: f64| start == first as f64 + at as f64 * window as f64 && start <= rows as f64;
        if !starts.iter().enumerate().all(|(at, &start)| follows(at, start)) {
            refuse!("the windows must follow one another without gap or overlap"; "{NEEDS_PYTHON}");
        }
        let inside = starts.len().min(rows.saturating_sub(first) / window);
        let mut spans = vec![Index::range(Some(-(window as isize)), None); starts.len() - inside];
        if inside > 0 {
            spans.insert(0, Index::range(Some(first as isize), Some((first + inside * window) as isize)));
        }
        let mut means = Vec::new();
        for span in spans {
            let part = self.dag.index_axis(x, 0, &span)?;
            means.push(self.dag.window_mean(&part, window, 0.0)?);
        }
        let mut joined = self.dag.concatenate(&means, 0)?;
        // A window that was moved keeps its place on the grid.
        joined.axes[0] = means[0].axes[0].sampled(0.0, 1.0, starts.len());
        Ok(joined)
    }
}

/// `lambda index: mean(dynamic_slice(signal, corner, size), axis=0)`
struct Windows<'a> {
    index: &'a str,
    signal: &'a Syntax,
    corner: &'a Syntax,
    size: &'a Syntax,
}

impl<'a> Windows<'a> {
    fn of(function: &'a [Argument]) -> Option<Self> {
        let [Argument { value: Syntax { form: Form::Lambda(index, body), .. }, .. }] = function else {
            return None;
        };
        let [window, axis] = call_of(body, &["jnp.mean", "jax.numpy.mean"])? else { return None };
        let parts = call_of(&window.value, &["jax.lax.dynamic_slice", "lax.dynamic_slice"])?;
        let [signal, corner, size] = parts else { return None };
        let mut is_fixed = true;
        for part in [signal, size] {
            part.value.walk(&mut |part| is_fixed &= part.name() != Some(index));
        }
        let is_along_time =
            axis.value.form == Form::Number(0.0) && axis.keyword.as_deref().is_none_or(|name| name == "axis");
        let is_positional = parts.iter().all(|part| part.keyword.is_none());
        if !(is_fixed && is_along_time && is_positional) {
            return None;
        }
        Some(Self { index, signal: &signal.value, corner: &corner.value, size: &size.value })
    }
}

/// The arguments, if this calls a function of one of these names.
fn call_of<'a>(syntax: &'a Syntax, names: &[&str]) -> Option<&'a [Argument]> {
    let Form::Call(callee, arguments) = &syntax.form else { return None };
    names.contains(&dotted(callee)?.as_str()).then_some(arguments)
}
