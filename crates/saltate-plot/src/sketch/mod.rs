//! An array's dimensions and values enter; the panels that show it leave.

mod axes;
mod bins;
mod choose;
mod panels;

use bins::Bins;
use choose::Choice;
pub(crate) use panels::panels;

/// What some numbers are of.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Quantity {
    pub name: String,
    pub unit: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Dimension {
    pub quantity: Quantity,
    pub len: usize,
    pub role: Role,
}

/// What a dimension means, which decides how it is drawn.
#[derive(Clone, Debug)]
pub enum Role {
    Time(Marks),
    Frequency(Marks),
    /// The values, in rising order, of something that was varied.
    Swept(Vec<f64>),
    /// Things of one kind, with a name for each or with none.
    Items(Vec<String>),
    /// Like items, but never pooled: the ways in which something was varied.
    Passes(Vec<String>),
    /// Draws of the same thing.
    Repeats,
    /// Different things, which each need a panel.
    Quantities(Vec<Quantity>),
}

/// The places along a dimension.
#[derive(Clone, Debug)]
pub enum Marks {
    Even { first: f64, step: f64 },
    Listed(Vec<f64>),
}

/// As much of one array as its picture needs.
pub struct Sketch {
    quantity: Quantity,
    dimensions: Vec<Dimension>,
    choice: Choice,
    bins: Bins,
}

impl Sketch {
    pub fn new(quantity: Quantity, dimensions: Vec<Dimension>) -> Self {
        let choice = Choice::new(&dimensions);
        Self { bins: Bins::new(&dimensions, &choice), quantity, dimensions, choice }
    }

    /// The numbers in the whole array.
    pub fn size(&self) -> usize {
        self.dimensions.iter().map(|dimension| dimension.len).product()
    }

    /// Takes the values from `offset` on, counted in row-major order. Pieces may come in any order.
    pub fn add(&mut self, offset: usize, values: &[f64]) {
        self.bins.add(offset, values);
    }
}

impl Quantity {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), unit: None }
    }

    fn label(&self) -> String {
        self.unit.as_ref().map_or(self.name.clone(), |unit| format!("{} ({unit})", self.name))
    }
}

impl Dimension {
    /// Where an index lies on an axis.
    fn mark(&self, index: usize) -> f64 {
        match &self.role {
            Role::Time(Marks::Even { first, step }) | Role::Frequency(Marks::Even { first, step }) => {
                first + step * index as f64
            }
            Role::Time(Marks::Listed(marks)) | Role::Frequency(Marks::Listed(marks)) | Role::Swept(marks) => {
                marks[index]
            }
            _ => index as f64,
        }
    }

    /// What a legend or a title calls an index.
    fn name(&self, index: usize) -> String {
        match &self.role {
            Role::Items(names) | Role::Passes(names) if !names.is_empty() => names[index].clone(),
            Role::Quantities(quantities) => quantities[index].name.clone(),
            Role::Swept(values) => {
                format!("{} = {}", self.quantity.name, crate::scale::number(values[index]))
            }
            _ => format!("{} {index}", self.quantity.name),
        }
    }
}
