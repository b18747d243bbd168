//! Array expressions: syntax enters, a value leaves. Each operator is a map of its own until the graph fuses them.

use saltate_expr::{
    Expr, Form, Graph, Infix, Prefix, Syntax, apply_builtin, apply_infix, apply_prefix, builtin_constant,
    parse,
};
use saltate_written::{Formula, Place};

use super::Lowerer;
use super::scope::StepScope;
use crate::array::{Array, Value};
use crate::failure::{Failure, Outcome, refuse};
use crate::routines::canonical_module;

pub(super) const NEEDS_PYTHON: &str =
    "this needs Python; only one array expression can run here, such as `window_mean(data, w)`";

impl Lowerer<'_> {
    pub(super) fn formula(&mut self, scope: &mut StepScope, formula: &Formula) -> Outcome<Value> {
        let syntax = parse(formula).map_err(|fault| Failure::of_syntax(fault, &formula.place))?;
        self.evaluate(scope, &syntax, &formula.place)
    }

    pub(super) fn source_code(&mut self, scope: &mut StepScope, code: &Formula) -> Outcome<Value> {
        let syntax = parse(code).map_err(|fault| {
            let why = Failure::new("its `source_code` is not one array expression");
            why.at(&code.place.within(fault.span)).help(NEEDS_PYTHON)
        })?;
        scope.is_python = true;
        self.evaluate(scope, &syntax, &code.place)
    }

    /// `text` is the place of the whole expression.
    pub(super) fn evaluate(
        &mut self,
        scope: &mut StepScope,
        syntax: &Syntax,
        text: &Place,
    ) -> Outcome<Value> {
        let value = self.nested(|this| match &syntax.form {
            Form::Number(number) => this.dag.scalar(*number).map(Value::from),
            Form::Name(name) => this.name(scope, name),
            Form::Text(word) => Ok(Value::Text(word.clone())),
            Form::Prefix(prefix, operand) => this.prefix(scope, *prefix, operand, text),
            Form::Chain(first, rest) => this.chain(scope, first, rest, text),
            Form::Call(callee, arguments) => this.call(scope, callee, arguments, text),
            Form::Index(array, subscripts) => this.subscripted(scope, array, subscripts, text),
            Form::Attribute(owner, name) => this.attribute(scope, owner, name, text),
            Form::Tuple(items) | Form::List(items) => this.list(scope, items, text),
            Form::Choice(parts) => this.choice(scope, parts, text),
            Form::Lambda(..) => refuse!("a `lambda` is not supported here"; "{NEEDS_PYTHON}"),
        });
        value.map_err(|why| why.at(&text.within(syntax.span.clone())))
    }

    fn list(&mut self, scope: &mut StepScope, items: &[Syntax], text: &Place) -> Outcome<Value> {
        let items: Vec<Value> =
            items.iter().map(|item| self.evaluate(scope, item, text)).collect::<Outcome<_>>()?;
        Ok(Value::list(items))
    }

    fn prefix(
        &mut self,
        scope: &mut StepScope,
        prefix: Prefix,
        operand: &Syntax,
        text: &Place,
    ) -> Outcome<Value> {
        let mut value = self.evaluate(scope, operand, text)?;
        if prefix == Prefix::Not {
            value = self.dag.array(&value)?.into();
        }
        self.dag.linear(&value, &|dag, x| {
            dag.elementwise(&[x], &mut |graph, x| Ok(apply_prefix(graph, prefix, x[0])))
        })
    }

    fn chain(
        &mut self,
        scope: &mut StepScope,
        first: &Syntax,
        rest: &[(Infix, Syntax)],
        text: &Place,
    ) -> Outcome<Value> {
        let mut value = self.evaluate(scope, first, text)?;
        for (infix, operand) in rest {
            let right = self.evaluate(scope, operand, text)?;
            let binds_tighter = matches!(infix, Infix::And | Infix::Add | Infix::Subtract | Infix::Multiply);
            if scope.is_python && binds_tighter && (is_xor(first, &value) || is_xor(operand, &right)) {
                refuse!("`^` of truth values stands beside an operator that Python would apply first";
                    "write `np.logical_xor(a, b)`");
            }
            let of_lists = if scope.is_python { self.list_infix(*infix, &value, &right)? } else { None };
            value = match of_lists {
                Some(list) => list,
                None => self.infix(scope, *infix, &value, &right)?,
            };
        }
        Ok(value)
    }

    fn infix(&mut self, scope: &StepScope, infix: Infix, left: &Value, right: &Value) -> Outcome<Value> {
        match (left.main(), right.main()) {
            (Value::Tuple { .. }, Value::Tuple { .. }) if infix == Infix::Add => {
                refuse!("`+` on two lists is ambiguous"; "write `array(a) + array(b)`, or `concatenate(a, b)`")
            }
            (Value::Complex(..), _) | (_, Value::Complex(..)) => {
                return self.complex_infix(infix, left, right);
            }
            (&Value::Length { rows, offset }, Value::Array(number)) if number.rank() == 0 => {
                if matches!(infix, Infix::Add | Infix::Subtract)
                    && let Some(number) = self.dag.as_constant(number.node)
                {
                    let sign = if infix == Infix::Add { 1.0 } else { -1.0 };
                    return Ok(Value::Length { rows, offset: offset + sign * number[0] });
                }
            }
            _ => {}
        }
        let mut operands = [self.dag.array(left)?, self.dag.array(right)?];
        let are_truths = operands.iter().all(|operand| operand.is_truth);
        let infix = match infix {
            // In Python, `+` of truth values is their `or`, and `^` says whether they differ.
            Infix::Add if scope.is_python && are_truths => Infix::Or,
            Infix::Power if scope.is_python && are_truths => Infix::NotEqual,
            other => other,
        };
        let doubt =
            self.dag.unlike_diagonals(&operands[0], &operands[1]).filter(|_| infix == Infix::Subtract);
        let result = match infix {
            Infix::MatMul if scope.is_python && are_truths => {
                let counts = self.dag.apply(&operands[0], &operands[1])?;
                self.dag.calculate("x != 0", &[&counts], &[])
            }
            Infix::MatMul => self.dag.apply(&operands[0], &operands[1]),
            _ => self.on_each_element(scope, &mut operands, &|graph, x| {
                Ok(apply_infix(graph, infix, x[0], x[1]).expect("it is not `@`"))
            }),
        }?;
        self.dag.doubtful_differences.extend(doubt.map(|doubt| (result.node, doubt)));
        Ok(result.into())
    }

    fn complex_infix(&mut self, infix: Infix, left: &Value, right: &Value) -> Outcome<Value> {
        let (real, imaginary) = match infix {
            Infix::Add => ("x + z", "y + w"),
            Infix::Subtract => ("x - z", "y - w"),
            Infix::Multiply => ("x*z - y*w", "x*w + y*z"),
            Infix::Divide => ("(x*z + y*w)/(z*z + w*w)", "(y*z - x*w)/(z*z + w*w)"),
            _ => {
                refuse!("complex values have only `+`, `-`, `*` and `/`"; "take `abs`, `angle`, `real` or `imag` first")
            }
        };
        let [x, y] = self.dag.parts(left)?;
        let [z, w] = self.dag.parts(right)?;
        let operands = [&x, &y, &z, &w];
        Ok(Value::Complex(
            self.dag.calculate(real, &operands, &[])?,
            self.dag.calculate(imaginary, &operands, &[])?,
        ))
    }

    /// Applies a function of the scalar language to each element.
    pub(super) fn builtin(&mut self, scope: &StepScope, name: &str, operands: &[Value]) -> Outcome<Value> {
        let mut arrays = self.dag.arrays(operands)?;
        let result =
            self.on_each_element(scope, &mut arrays, &|graph, x| match apply_builtin(graph, name, x) {
                Some(applied) => applied.map_err(Failure::new),
                None => refuse!("unknown function `{name}`"),
            });
        result.map(Value::from)
    }

    /// Maps an operation that the spec writes. It warns of operands that broadcast by mistake, and of jumps
    /// that a gradient leaves out.
    fn on_each_element(
        &mut self,
        scope: &StepScope,
        operands: &mut [Array],
        build: &dyn Fn(&mut Graph, &[Expr]) -> Outcome<Expr>,
    ) -> Outcome<Array> {
        let place = self.dag.origin.place.clone();
        let is_own = !scope.frame.is_predefined;
        if scope.frame.supplied.is_some() {
            self.dag.pair_up(operands)?;
        } else if is_own && self.dag.would_pair(operands) {
            let shapes: Vec<String> = operands.iter().map(ToString::to_string).collect();
            self.problems
                .warning(
                    &place,
                    format!("the shapes {} pair every element with every other", shapes.join(" and ")),
                )
                .help("to pair them one by one, `squeeze` the simulated one");
        }
        let mut can_jump = false;
        let result = self.dag.elementwise(&operands.iter().collect::<Vec<_>>(), &mut |graph, x| {
            let root = build(graph, x)?;
            can_jump = graph.reachable(&[root]).into_iter().any(|expr| graph.node(expr).is_step());
            Ok(root)
        })?;
        if can_jump && is_own && self.request.directions > 0 && self.dag.reads_run(result.node) {
            self.problems
                .warning(
                    &place,
                    "the gradient leaves out that the samples move across a condition or a step here",
                )
                .help(
                    "write a kink with `Max` or `abs`, smooth a jump with `tanh`, or use `algorithm: cmaes`",
                );
        }
        Ok(result)
    }

    fn attribute(
        &mut self,
        scope: &mut StepScope,
        owner: &Syntax,
        name: &str,
        text: &Place,
    ) -> Outcome<Value> {
        let is_of_arrays = matches!(name, "T" | "shape" | "ndim" | "size" | "real" | "imag" | "dtype");
        if !is_of_arrays && let Some(path) = dotted(owner) {
            if let Some(number) = builtin_constant(name)
                && canonical_module(&path).is_some()
            {
                return self.dag.scalar(number).map(Value::from);
            }
            if let Some(value) = self.path(scope, &format!("{path}.{name}"))? {
                return Ok(value);
            }
        }
        if !is_of_arrays {
            refuse!("the attribute `{name}` is not supported"; "{NEEDS_PYTHON}");
        }
        let value = self.evaluate(scope, owner, text)?;
        let outline = self.dag.outline(&value)?;
        match name {
            "T" => self.dag.linear(&value, &|dag, x| dag.transpose(x)),
            "shape" => self.dag.shape_of(&outline),
            "dtype" => Ok(Value::Text("float64".into())),
            "ndim" => self.dag.scalar(outline.rank() as f64).map(Value::from),
            "size" => self.dag.scalar(outline.size() as f64).map(Value::from),
            _ => {
                let [real, imaginary] = self.dag.parts(&value)?;
                Ok(if name == "imag" { imaginary } else { real }.into())
            }
        }
    }
}

/// The text of a name such as `jax.scipy.signal`.
pub(super) fn dotted(syntax: &Syntax) -> Option<String> {
    match &syntax.form {
        Form::Name(name) => Some(name.clone()),
        Form::Attribute(owner, name) => Some(format!("{}.{name}", dotted(owner)?)),
        _ => None,
    }
}

/// `^` is parsed as a power, which binds tighter than Python's exclusive or.
fn is_xor(syntax: &Syntax, value: &Value) -> bool {
    let is_power = matches!(&syntax.form, Form::Chain(_, rest) if matches!(rest[..], [(Infix::Power, _)]));
    is_power && value.outline().is_some_and(|array| array.is_truth)
}
