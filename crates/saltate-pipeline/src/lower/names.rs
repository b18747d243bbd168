//! What names and literals mean inside a pipeline.

use saltate_expr::builtin_constant;
use saltate_written::{Formula, Literal};

use super::Lowerer;
use super::scope::StepScope;
use crate::ArraySource;
use crate::array::{Array, Value};
use crate::failure::{Failure, Outcome, refuse};

impl Lowerer<'_> {
    /// The value of a name in an expression.
    pub(super) fn name(&mut self, scope: &StepScope, name: &str) -> Outcome<Value> {
        if let Some(value) = scope.get(name) {
            return Ok(value.clone());
        }
        if self.observations.contains_key(name) {
            return Ok(self.observation_named(name)?.value.clone());
        }
        match builtin_constant(name) {
            Some(number) => {
                let is_truth = name.eq_ignore_ascii_case("true") || name.eq_ignore_ascii_case("false");
                Ok(Array { is_truth, ..self.dag.scalar(number)? }.into())
            }
            None if name == "None" => Ok(Value::None),
            None if name == "float" => Ok(Value::Text("float64".into())),
            None => Err(self.unknown_name(scope, name)),
        }
    }

    fn unknown_name(&self, scope: &StepScope, name: &str) -> Failure {
        if self.context.variables.iter().any(|variable| variable == name) {
            return Failure::new(format!("the variable `{name}` is not a source")).help("add it to `source`");
        }
        let locals = scope.locals.keys().map(String::as_str);
        let mut known: Vec<&str> =
            locals.chain(scope.frame.names()).chain(self.observations.keys().copied()).collect();
        known.sort_unstable();
        known.dedup();
        Failure::unknown("name", name, known)
    }

    /// The value of a name with dots, such as `input.sample_period` or `observations.fc.data`.
    pub(super) fn path(&mut self, scope: &StepScope, path: &str) -> Outcome<Option<Value>> {
        let frame = scope.frame;
        let (owner, part) = match path {
            "integration.result" => return Ok(frame.result.clone()),
            "integration.transient" => return Ok(frame.transient.clone().map(Value::from)),
            "input.sample_period" => return Ok(Some(self.dag.scalar(scope.sample_period()?)?.into())),
            "jnp.float64" | "np.float64" | "numpy.float64" => return Ok(Some(Value::Text("float64".into()))),
            "jnp.newaxis" | "np.newaxis" | "numpy.newaxis" => return Ok(Some(Value::None)),
            _ if self.observations.contains_key(path) => (path, "data"),
            _ => {
                let path = path.strip_prefix("observations.").unwrap_or(path);
                path.rsplit_once('.').unwrap_or((path, "data"))
            }
        };
        let owner = match frame.sources.first() {
            Some((first_source, _)) if owner == "input" => first_source,
            _ => owner,
        };
        if !self.observations.contains_key(owner) {
            return Ok(None);
        }
        let finished = self.observation_named(owner)?;
        if part == "data" {
            return Ok(Some(finished.value.clone()));
        }
        match finished.stored.get(part) {
            Some(value) => Ok(Some(value.clone())),
            None => {
                let mut known: Vec<&str> =
                    finished.stored.keys().map(String::as_str).chain(["data"]).collect();
                known.sort_unstable();
                Err(Failure::unknown("stored name", part, known).within(&format!("in `{owner}`")))
            }
        }
    }

    /// The value of an argument, whose text is a name.
    pub(super) fn argument(&mut self, scope: &StepScope, literal: &Literal) -> Outcome<Value> {
        self.literal(literal, &mut |this, text| this.look_up(scope, text))
    }

    /// The value of a setting, whose text is a word.
    pub(super) fn setting(&mut self, literal: &Literal) -> Outcome<Value> {
        self.literal(literal, &mut |this, text| match text.trim().parse() {
            Ok(number) => this.dag.scalar(number).map(Value::from),
            Err(_) if text == "None" => Ok(Value::None),
            Err(_) => Ok(Value::Text(text.into())),
        })
    }

    fn literal(
        &mut self,
        literal: &Literal,
        text: &mut dyn FnMut(&mut Self, &str) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let number =
            |literal: &Literal| if let Literal::Number(number) = literal { Some(*number) } else { None };
        let array = match literal {
            Literal::Number(number) => self.dag.scalar(*number)?,
            Literal::Bool(truth) => Array { is_truth: true, ..self.dag.scalar(f64::from(*truth))? },
            Literal::Text(word) => return text(self, word),
            Literal::File(file) => self.outside(ArraySource::File(file))?,
            Literal::List(items) => match items.iter().map(number).collect::<Option<Vec<f64>>>() {
                Some(numbers) => self.dag.vector(&numbers)?,
                None => {
                    let items: Vec<Value> =
                        items.iter().map(|item| self.literal(item, text)).collect::<Outcome<_>>()?;
                    return Ok(Value::list(items));
                }
            },
        };
        Ok(array.into())
    }

    pub(super) fn look_up(&mut self, scope: &StepScope, text: &str) -> Outcome<Value> {
        let frame = scope.frame;
        let input = if text == "data" { scope.input.as_ref() } else { None };
        if let Some(value) = frame.stored.get(text).or(input).or(frame.source(text)) {
            return Ok(value.clone());
        }
        if frame.is_predefined {
            return self.formula(
                &mut StepScope::new(frame, scope.input.clone(), false),
                &Formula::nowhere(text.into()),
            );
        }
        if let Some(value) = self
            .path(scope, text)?
            .or_else(|| frame.parameters.get(text).map(|offered| offered.take().clone()))
        {
            return Ok(value);
        }
        if text.starts_with("network.") {
            return self.network_array(text).map(Value::from);
        }
        match text.trim().parse() {
            Ok(number) => self.dag.scalar(number).map(Value::from),
            Err(_) if text == "None" => Ok(Value::None),
            Err(_) if text.starts_with("integration.") && frame.result.is_none() => {
                refuse!("there is no source here for `{text}` to stand for"; "name an observation instead")
            }
            Err(_) => Err(self.unknown_name(scope, text)),
        }
    }
}
