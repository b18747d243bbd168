//! MatrixMarket text enters; its matrix leaves. An entry's first number is its row, which is the target.

use crate::error::quote;
use crate::limits::{self, MAX_SIDE};
use crate::matrix::Sparse;
use crate::member::Stored;
use crate::table::cells::{self, Line};
use crate::table::number::number;
use crate::{Error, Matrix, Result};

const BANNER: &str = "%%matrixmarket";

/// What the first line says.
struct Banner {
    has_positions: bool,
    has_values: bool,
    /// The factor by which the stored triangle gives the other, if only one is stored.
    mirror: Option<f64>,
}

pub(crate) fn has_banner(text: &str) -> bool {
    text.trim_start().get(..BANNER.len()).is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

pub(crate) fn parse(text: &str) -> Result<Stored> {
    let banner = Banner::read(text)?;
    let mut lines = cells::lines(text);
    let first = lines.next().ok_or_else(|| Error::damaged("it has no line of sizes"))?;
    let sizes = numbers(first, 2 + usize::from(banner.has_positions))?;
    if sizes.iter().any(|size| size.fract() != 0.0 || *size < 0.0) || sizes[0].max(sizes[1]) > MAX_SIDE as f64
    {
        return Err(Error::new(format!(
            "row {}: its sizes must be whole numbers within the limit of {MAX_SIDE}",
            first.number
        )));
    }
    let rows = sizes[0] as usize;
    let columns = sizes[1] as usize;
    let count =
        limits::count_values(&if banner.has_positions { [sizes[2] as usize, 1] } else { [rows, columns] })?;
    // Without positions, the stored values run down each column in turn.
    let first_row = |column: usize| banner.mirror.map_or(0, |factor| column + usize::from(factor < 0.0));
    let mut in_order =
        (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| [row as f64, column as f64]));
    let mut entries = Entries::default();
    let mut n_read = 0;
    for line in lines {
        let cells = numbers(line, 2 * usize::from(banner.has_positions) + usize::from(banner.has_values))?;
        let position =
            if banner.has_positions { Some([cells[0] - 1.0, cells[1] - 1.0]) } else { in_order.next() };
        let is_inside =
            |[row, column]: &[f64; 2]| (0.0..sizes[0]).contains(row) && (0.0..sizes[1]).contains(column);
        let Some([row, column]) = position.filter(|position| is_inside(position) && n_read < count) else {
            return Err(Error::new(format!(
                "row {}: the entry lies outside what the line of sizes declares",
                line.number
            ))
            .with_help("rows and columns count from 1"));
        };
        let value = if banner.has_values { cells[cells.len() - 1] } else { 1.0 };
        entries.push(row, column, value);
        if let Some(factor) = banner.mirror.filter(|_| row != column) {
            entries.push(column, row, factor * value);
        }
        n_read += 1;
    }
    let is_cut_short = if banner.has_positions { n_read < count } else { in_order.next().is_some() };
    if is_cut_short {
        return Err(Error::damaged(format!("it ends after {n_read} entries")));
    }
    let layout = Sparse::Coordinates { row: &entries.rows, column: &entries.columns };
    Matrix::from_sparse(&sizes[..2], layout, &entries.values).map(Stored::Sparse)
}

#[derive(Default)]
struct Entries {
    rows: Vec<f64>,
    columns: Vec<f64>,
    values: Vec<f64>,
}

impl Entries {
    fn push(&mut self, row: f64, column: f64, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }
}

impl Banner {
    fn read(text: &str) -> Result<Self> {
        let line = text.trim_start().lines().next().unwrap_or_default().to_lowercase();
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            [
                BANNER,
                "matrix",
                layout @ ("coordinate" | "array"),
                field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
                symmetry @ ("general" | "symmetric" | "skew-symmetric"),
            ] if (layout, field) != ("array", "pattern") => {
                let mirror =
                    (symmetry != "general").then_some(if symmetry == "symmetric" { 1.0 } else { -1.0 });
                Ok(Self { has_positions: layout == "coordinate", has_values: field != "pattern", mirror })
            }
            _ => {
                Err(Error::new(format!("its first line, {}, does not announce a real matrix", quote(&line)))
                    .with_help("it should be like `%%MatrixMarket matrix coordinate real general`"))
            }
        }
    }
}

fn numbers(line: Line, count: usize) -> Result<Vec<f64>> {
    let numbers: Option<Vec<f64>> = line.text.split_whitespace().take(count + 1).map(number).collect();
    numbers.filter(|numbers| numbers.len() == count).ok_or_else(|| {
        Error::new(format!(
            "row {}, {}, is not {}",
            line.number,
            quote(line.text),
            saltate_base::counted(count, "number")
        ))
    })
}
