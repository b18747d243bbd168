//! What a name or an expression can stand for, and its conversion to what a step needs.

use std::sync::Arc;

use super::{Array, ArrayFn};
use crate::dag::{Dag, MAX_LEN};
use crate::failure::{Outcome, refuse};

#[derive(Clone, Debug)]
pub(crate) enum Value {
    None,
    Text(String),
    /// A number is an array without axes.
    Array(Array),
    /// The real and the imaginary part.
    Complex(Array, Array),
    /// The length of a time axis plus `offset`. As the bound of a slice it counts from the end, so the plan stays
    /// the same when the run grows.
    Length {
        rows: usize,
        offset: f64,
    },
    /// A list, or a pair of which `main` stands for the whole where one array is needed.
    Tuple {
        items: Arc<[Value]>,
        main: Option<usize>,
    },
}

impl From<Array> for Value {
    fn from(array: Array) -> Self {
        Self::Array(array)
    }
}

impl Value {
    pub(crate) fn list(items: impl IntoIterator<Item = Value>) -> Self {
        Self::Tuple { items: items.into_iter().collect(), main: None }
    }

    pub(crate) fn pair(first: Array, second: Array, main: Option<usize>) -> Self {
        Self::Tuple { items: Arc::new([first.into(), second.into()]), main }
    }

    pub(crate) fn main(&self) -> &Value {
        match self {
            Self::Tuple { items, main: Some(main) } => &items[*main],
            _ => self,
        }
    }

    /// An array with the value's shape: the array itself, or the real part of a complex one.
    pub(crate) fn outline(&self) -> Option<&Array> {
        match self.main() {
            Self::Array(array) | Self::Complex(array, _) => Some(array),
            _ => None,
        }
    }

    pub(crate) fn has_axes(&self) -> bool {
        self.outline().is_some_and(|array| array.rank() > 0)
    }

    /// The items of a list; anything else is its own one item.
    pub(crate) fn items(&self) -> &[Value] {
        match self {
            Self::Tuple { items, .. } => items,
            _ => std::slice::from_ref(self),
        }
    }
}

impl Dag {
    pub(crate) fn array(&mut self, value: &Value) -> Outcome<Array> {
        match value.main() {
            Value::Array(array) => Ok(array.clone()),
            Value::Length { rows, offset } => self.scalar(*rows as f64 + offset),
            Value::Tuple { items, .. } => {
                let parts = self.arrays(items)?;
                self.stack(&parts)
            }
            Value::Complex(..) => {
                refuse!("the value is complex"; "take its `abs`, `angle`, `real` or `imag`")
            }
            Value::Text(text) => refuse!("expected numbers, not the word `{text}`"),
            Value::None => refuse!("a value is missing"),
        }
    }

    pub(crate) fn arrays(&mut self, values: &[Value]) -> Outcome<Vec<Array>> {
        values.iter().map(|value| self.array(value)).collect()
    }

    /// An array with the shape of any value. A list is stacked to find it.
    pub(crate) fn outline(&mut self, value: &Value) -> Outcome<Array> {
        match value.outline() {
            Some(array) => Ok(array.clone()),
            None => self.array(value),
        }
    }

    /// Applies a linear function to an array, or to both parts of a complex one.
    pub(crate) fn linear(&mut self, value: &Value, work: ArrayFn) -> Outcome<Value> {
        if let Value::Complex(real, imaginary) = value {
            return Ok(Value::Complex(work(self, real)?, work(self, imaginary)?));
        }
        let array = self.array(value)?;
        work(self, &array).map(Value::from)
    }

    /// The real and the imaginary part of a value. That of a real value is an array of zeros.
    pub(crate) fn parts(&mut self, value: &Value) -> Outcome<[Array; 2]> {
        if let Value::Complex(real, imaginary) = value {
            return Ok([real.clone(), imaginary.clone()]);
        }
        let real = self.array(value)?;
        let zero = self.calculate("0", &[&real], &[])?;
        Ok([real, zero])
    }

    /// Numbers that are known before the run, in row-major order.
    pub(crate) fn numbers(&mut self, value: &Value) -> Outcome<Arc<[f64]>> {
        let array = self.array(value)?;
        let node = self.row_major(&array)?;
        match self.as_constant(node) {
            Some(values) => Ok(Arc::clone(values)),
            None => refuse!("expected a value that is known before the run, not a result of shape {array}"),
        }
    }

    pub(crate) fn number(&mut self, value: &Value) -> Outcome<f64> {
        match *self.numbers(value)? {
            [number] => Ok(number),
            ref numbers => refuse!("expected one number, not {}", numbers.len()),
        }
    }

    /// A whole number, clipped to the greatest length that an axis can have.
    pub(crate) fn integer(&mut self, value: &Value) -> Outcome<isize> {
        let number = self.number(value)?;
        // A quotient such as 0.3/0.1 misses its whole number by a rounding.
        if !number.is_finite() || (number - number.round()).abs() > 1e-12 * number.abs() {
            refuse!("expected a whole number, not {number}");
        }
        Ok(number.round().clamp(-(MAX_LEN as f64), MAX_LEN as f64) as isize)
    }

    pub(crate) fn count(&mut self, value: &Value, least: usize) -> Outcome<usize> {
        match self.integer(value)? {
            count if count >= least as isize => Ok(count as usize),
            count => refuse!("expected at least {least}, not {count}"),
        }
    }
}
