//! The description of an array: what its numbers are, and what each of its dimensions means.

/// The name and the unit of some numbers.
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
    /// The same where other things varied too, so that no line may join them.
    Scattered(Vec<f64>),
    /// Things of one kind, such as nodes. The list holds a name for each, or is empty.
    Items(Vec<String>),
    /// The passes of a sweep. They are drawn like items, but never pooled.
    Passes(Vec<String>),
    /// Random draws of the same thing, such as trials.
    Repeats,
    /// Different things, which each need a panel.
    Quantities(Vec<Quantity>),
}

/// The coordinates along a dimension.
#[derive(Clone, Debug)]
pub enum Marks {
    Even { first: f64, step: f64 },
    Listed(Vec<f64>),
}

impl Quantity {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), unit: None }
    }

    pub(super) fn label(&self) -> String {
        self.unit.as_ref().map_or(self.name.clone(), |unit| format!("{} ({unit})", self.name))
    }
}

impl Dimension {
    /// Where an index lies on an axis.
    pub(super) fn mark(&self, index: usize) -> f64 {
        match &self.role {
            Role::Time(Marks::Even { first, step }) | Role::Frequency(Marks::Even { first, step }) => {
                first + step * index as f64
            }
            Role::Time(Marks::Listed(marks))
            | Role::Frequency(Marks::Listed(marks))
            | Role::Swept(marks)
            | Role::Scattered(marks) => marks[index],
            _ => index as f64,
        }
    }

    /// What a legend or a title calls an index.
    pub(super) fn name(&self, index: usize) -> String {
        match &self.role {
            Role::Items(names) | Role::Passes(names) if !names.is_empty() => names[index].clone(),
            Role::Quantities(quantities) => quantities[index].name.clone(),
            Role::Swept(values) | Role::Scattered(values) => {
                format!("{} = {}", self.quantity.name, crate::scale::number(values[index]))
            }
            _ => format!("{} {index}", self.quantity.name),
        }
    }
}
