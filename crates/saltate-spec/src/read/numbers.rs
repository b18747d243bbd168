//! Reads lists and matrices of numbers, and literals. Each may be written out or lie in a file.

use saltate_written::{Literal, Located, Matrix, Value};

use super::cursor::SpecCursor;
use super::{files, scalars};
use crate::document::YamlContent;

impl SpecCursor<'_> {
    /// Reads a list of numbers, or one number.
    pub(super) fn numbers(&self) -> Option<Located<Vec<f64>>> {
        if let YamlContent::Numbers(Value::List(numbers)) = &self.read().content {
            return Some(self.with(numbers.to_vec()));
        }
        if files::is_file(self) {
            return match files::values(self)? {
                Value::Matrix(_) => self.fail("expected a list of numbers, but the file holds a matrix"),
                value => Some(self.with(value.numbers().to_vec())),
            };
        }
        if !self.is_list() {
            return Some(self.number()?.map(|number| vec![number]));
        }
        let items = self.node.items().iter().enumerate();
        let numbers = items
            .map(|(index, item)| scalars::number(item).or_else(|| self.item(index).expected("a number")));
        numbers.collect::<Option<_>>().map(|numbers| self.with(numbers))
    }

    /// Reads a list of rows. A plain list is one column.
    pub(super) fn matrix(&self) -> Option<Matrix> {
        if let YamlContent::Numbers(Value::Matrix(matrix)) = &self.read().content {
            return Some(matrix.clone());
        }
        if !self.has_rows() {
            let values = self.numbers()?.value;
            return Some(Matrix { rows: values.len(), columns: 1, values: values.into() });
        }
        let rows = self.node.items().len();
        let columns = self.node.items()[0].items().len();
        let mut values = Vec::new();
        for row in self.items() {
            let numbers = row.numbers()?;
            if numbers.len() != columns {
                let length = numbers.len();
                return row.fail(format!(
                    "the matrix is ragged: this row has length {length}, the first {columns}"
                ));
            }
            values.extend(numbers.value);
        }
        Some(Matrix { rows, columns, values: values.into() })
    }

    fn has_rows(&self) -> bool {
        self.node.items().first().is_some_and(|row| matches!(row.content, YamlContent::List(_)))
    }

    pub(super) fn value(&self) -> Option<Located<Value>> {
        let value = if files::is_file(self) {
            files::values(self)?
        } else if let YamlContent::Numbers(value) = &self.read().content {
            value.clone()
        } else if self.has_rows() {
            Value::Matrix(self.matrix()?)
        } else if self.is_list() {
            Value::List(self.numbers()?.value.into())
        } else {
            Value::Scalar(self.number()?.value)
        };
        Some(self.with(value))
    }

    pub(super) fn literal(&self) -> Option<Located<Literal>> {
        let literal = match &self.read().content {
            YamlContent::Map(_) if files::is_file(self) => Literal::File(files::file(self)?.value),
            YamlContent::Bool(truth) => Literal::Bool(*truth),
            YamlContent::Text(text) => Literal::Text(text.to_string()),
            YamlContent::Whole(_) | YamlContent::Number(_) => Literal::Number(scalars::number(self.node)?),
            YamlContent::List(_) => {
                Literal::List(self.items().map(|item| Some(item.literal()?.value)).collect::<Option<_>>()?)
            }
            YamlContent::Numbers(value) => {
                let list =
                    |numbers: &[f64]| Literal::List(numbers.iter().copied().map(Literal::Number).collect());
                match value {
                    Value::Matrix(matrix) => {
                        Literal::List(matrix.values.chunks(matrix.columns).map(list).collect())
                    }
                    _ => list(value.numbers()),
                }
            }
            _ => return self.expected("a number, text or a list"),
        };
        Some(self.with(literal))
    }
}
