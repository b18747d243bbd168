//! A plan as plain data. Every node gives a flat stream; an operation says how it cuts its inputs into rows.
//!
//! Checkpoints find a node by a hash of its serialised [`Op`]. So the order of the variants and fields of `Op`, and
//! of every type that it holds, is frozen: new variants go last.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Error;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PipelinePlan {
    /// The names of the variables.
    pub variables: Vec<String>,
    /// The number of nodes times the number of modes.
    pub cells: usize,
    /// How many tangents each variable has.
    pub directions: usize,
    /// How many rows of the transient to push before those of the run: all of them, or 0 if none is read.
    pub transient_rows: usize,
    pub rows: usize,
    /// Inputs come before their readers.
    pub nodes: Vec<Node>,
    pub outputs: Vec<Output>,
    /// About how many numbers it holds during the run. This changes no result, so it is no part of a stored plan's hash.
    #[serde(skip)]
    pub held: usize,
}

impl PipelinePlan {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a plan is plain data")
    }

    /// Reads what [`PipelinePlan::to_bytes`] of the same source code wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        postcard::from_bytes(bytes).map_err(|_| Error::Damaged)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    pub op: Op,
    pub inputs: Vec<usize>,
    /// The index of the kernel that a map or a scan runs.
    pub kernel: Option<usize>,
    /// How many numbers it gives over the whole run.
    pub len: usize,
    /// Whether it leaves its input unread until that has ended.
    pub waits: bool,
    /// A hash of all that decides its values, except the length of the run.
    pub signature: u64,
    /// The step that it comes from, for messages.
    pub origin: Arc<str>,
}

/// One result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    pub name: String,
    pub shape: Vec<usize>,
    pub time: Option<Marks>,
    pub frequency: Option<Marks>,
    /// The node that gives its values, then one for each direction.
    pub nodes: Vec<usize>,
    pub axes: Vec<Along>,
}

/// What lies along an axis of a result.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Along {
    Time,
    /// A frequency, in cycles for each `per` units of the model's time.
    Frequency {
        per: f64,
    },
    Node,
    Mode,
    Other,
}

/// The stamps or frequencies along an axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Marks {
    /// `(first + j*step)*unit`
    Even {
        first: f64,
        step: f64,
        unit: f64,
        count: usize,
    },
    Listed(Arc<[f64]>),
}

impl Marks {
    pub fn count(&self) -> usize {
        match self {
            Self::Even { count, .. } => *count,
            Self::Listed(marks) => marks.len(),
        }
    }

    pub fn at(&self, index: usize) -> f64 {
        match self {
            Self::Even { first, step, unit, .. } => (first + index as f64 * step) * unit,
            Self::Listed(marks) => marks[index],
        }
    }

    pub fn to_vec(&self) -> Vec<f64> {
        (0..self.count()).map(|index| self.at(index)).collect()
    }
}

/// An operation on streams. `width` is the count of numbers in a row. An input that is read "whole" must end
/// before the operation starts.
///
/// Checkpoints depend on the order of the variants, so new ones go last.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Op {
    Source(Source),
    Constant(Arc<[f64]>),
    View(View),
    /// Picks rows from each block of `rows` rows of the first input. The whole second input holds their indices.
    Gather {
        rows: usize,
        width: usize,
    },
    Pick {
        width: usize,
        stride: Stride,
    },
    /// Keeps the last `rows` rows.
    Tail {
        width: usize,
        rows: usize,
    },
    /// Drops the last `rows` rows.
    Trim {
        width: usize,
        rows: usize,
    },
    /// Holds each row, which lasts `from`, and reads the result every `to`.
    Resample {
        width: usize,
        from: f64,
        to: f64,
    },
    /// Passes on the first input, but only as many numbers as the second has given.
    Pace,
    /// Gives one input after another.
    Chain,
    /// Gives a row of each input in turn.
    Interleave {
        widths: Vec<usize>,
    },
    /// Runs the kernel on each element. An input that is `repeated` is read whole, over and over.
    Map {
        repeated: Vec<bool>,
    },
    /// Runs the kernel down each column, with states that start at `initial`.
    Scan {
        width: usize,
        initial: Vec<f64>,
    },
    /// Reduces each group of `length` rows, or all rows, to one row. If a second input holds the tangent of the
    /// first, it gives the derivative of that row instead.
    Reduce {
        kind: Reduction,
        length: Option<usize>,
        width: usize,
    },
    /// Sums of products of two inputs' deviations from their means: of each column with the same column, or
    /// with every column if `outer`. The sums run over each segment, or over all rows.
    Comoment {
        width: usize,
        outer: bool,
        segments: Option<Segments>,
    },
    /// Multiplies each row of the first input by the whole second, a matrix of `inner` rows.
    Product {
        inner: usize,
        columns: usize,
    },
    /// Convolves each column of the first input with the whole second.
    Convolve(Convolution),
    /// The real part of the two inputs' cross-spectrum, as a (frequency, column) matrix for each segment.
    Spectra {
        width: usize,
        segments: Segments,
        nfft: usize,
        window: Arc<[f64]>,
        detrend: Detrend,
    },
    /// The imaginary part of each column's analytic signal.
    Hilbert {
        width: usize,
    },
    /// Sorts each column of the whole first input, with NaN last. If there is a second, it gives that in the same order.
    Sort {
        width: usize,
    },
}

/// Some variables, stacked, over some rows of the run or of the transient.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub variables: Vec<usize>,
    /// This is 0 for the values, and k for the k-th tangent.
    pub direction: usize,
    pub transient: bool,
    pub stride: Stride,
    /// If this is set, only the last so many of the stride's rows are kept.
    pub last: Option<usize>,
}

/// Rows `start`, `start + step`, ... below `stop`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stride {
    pub start: usize,
    pub step: usize,
    pub stop: Option<usize>,
}

impl Stride {
    pub const ALL: Self = Self { start: 0, step: 1, stop: None };

    /// How many of the first `rows` rows it takes.
    pub fn count(self, rows: usize) -> usize {
        self.stop.map_or(rows, |stop| stop.min(rows)).saturating_sub(self.start).div_ceil(self.step)
    }

    pub fn at(self, index: usize) -> usize {
        self.start.saturating_add(index.saturating_mul(self.step))
    }
}

/// A strided view: from each `block` numbers of the input, it takes those at `offset` plus any sum of strides.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct View {
    pub block: usize,
    pub offset: usize,
    /// The length and the stride of each axis, outermost first.
    pub axes: Vec<(usize, isize)>,
}

impl View {
    /// How many numbers a block gives.
    pub fn size(&self) -> usize {
        self.axes.iter().map(|axis| axis.0).product()
    }
}

/// Checkpoints depend on the order of the variants, so new ones go last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reduction {
    Sum,
    Mean,
    /// A mean whose input may end in an incomplete group.
    WindowMean,
    Product,
    Min,
    Max,
    ArgMin,
    ArgMax,
    Median,
}

/// Runs of `length` rows that start `hop` apart, while they fit.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Segments {
    pub length: usize,
    pub hop: usize,
}

/// Checkpoints depend on the order of the variants, so new ones go last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Detrend {
    None,
    Constant,
    Linear,
}

/// Row m of the result is row `(start + m*step) / divisor` of the full convolution.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Convolution {
    pub width: usize,
    pub start: usize,
    pub step: usize,
    pub divisor: usize,
    /// How many rows past the end of the input count.
    pub overhang: usize,
    /// The size of the block transforms; without it, only the kept rows are summed.
    pub fft: Option<usize>,
}

impl Convolution {
    pub fn at(&self, index: usize) -> usize {
        self.start.saturating_add(index.saturating_mul(self.step)) / self.divisor
    }

    /// How many rows of the result lie in the first `rows` rows of the full convolution.
    pub fn count(&self, rows: usize) -> usize {
        (rows * self.divisor).saturating_sub(self.start).div_ceil(self.step)
    }
}
