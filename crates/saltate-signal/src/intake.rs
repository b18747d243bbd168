//! Where the rows of a run come from, and how each source node of a plan takes them.

use crate::ops::GroupSum;
use crate::{Op, PipelinePlan, Selection, Source};

/// The next rows of a run, wherever they are kept. The `variables` count through [`PipelinePlan::variables`], and then
/// through their tangents along each direction.
pub trait Chunk {
    /// Appends some rows, as `[row][variable][cell]`.
    fn append(&self, variables: &[usize], rows: Selection, into: &mut Vec<f64>);

    /// Adds some rows to `sums`, which are `[variable][cell]`, one row after the other.
    fn add(&self, variables: &[usize], rows: Selection, sums: &mut [f64]);
}

#[derive(Clone, Copy)]
pub(crate) struct Reader {
    pub node: usize,
    /// Which of the reader's inputs this is.
    pub input: usize,
}

/// How one source node gets its rows.
pub(crate) struct Intake {
    pub node: usize,
    pub source: Source,
    /// As [`Chunk`] counts them.
    pub variables: Vec<usize>,
    /// Its readers, if all of them only sum its rows.
    pub sums: Option<Vec<(usize, GroupSum)>>,
}

impl Intake {
    pub(crate) fn all(plan: &PipelinePlan, readers: &[Vec<Reader>], output_uses: &[usize]) -> Vec<Self> {
        let intake = |(node, source): (usize, &Source)| {
            let sum_of = |reader: &Reader| {
                let own = &plan.nodes[reader.node];
                let Op::Reduce { kind, length, width } = own.op else { return None };
                let takes_rows = own.inputs.len() == 1 && width == source.variables.len() * plan.cells;
                Some((reader.node, GroupSum::new(kind, length, width).filter(|_| takes_rows)?))
            };
            let is_stream = source.last.is_none() && output_uses[node] == 0;
            let first_variable = source.direction * plan.variables.len();
            Self {
                node,
                source: source.clone(),
                variables: source.variables.iter().map(|variable| first_variable + variable).collect(),
                sums: if is_stream { readers[node].iter().map(sum_of).collect() } else { None },
            }
        };
        sources(plan).map(intake).collect()
    }
}

fn sources(plan: &PipelinePlan) -> impl Iterator<Item = (usize, &Source)> {
    plan.nodes.iter().enumerate().filter_map(|(index, node)| match &node.op {
        Op::Source(source) => Some((index, source)),
        _ => None,
    })
}
