//! The labels and positions of a connectome's nodes.

/// What a connectome says of its nodes. A list is empty if the file lacks it, and its length is unchecked.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Regions {
    pub labels: Vec<String>,
    pub positions: Vec<[f64; 3]>,
}
