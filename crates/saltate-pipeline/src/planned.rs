//! What planning gives, and its listing for people.

use std::fmt;
use std::sync::Arc;

use saltate_expr::Program;
use saltate_signal::{Convolution, Node, Op, PipelinePlan, Reduction, Segments, Source, Stride};

use crate::array::shape_text;

/// A plan and the programs of its kernels.
///
/// Compile each program to a kernel, and hand those with the plan to [`saltate_signal::Prepared::new`].
/// `Display` lists the operations and the programs.
#[derive(Clone, Debug, Default)]
pub struct Planned {
    /// The plan also names the variables to push, and gives the shape of each result.
    pub plan: Arc<PipelinePlan>,
    pub programs: Vec<Program>,
    /// For each of `programs`, the name of the observation or extra that first made it.
    pub owners: Vec<String>,
}

impl fmt::Display for Planned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut origin = None;
        for (index, node) in self.plan.nodes.iter().enumerate() {
            if origin.replace(&node.origin) != Some(&node.origin) {
                writeln!(f, "{}", node.origin)?;
            }
            let inputs: Vec<String> = node.inputs.iter().map(|input| format!("%{input}")).collect();
            let from = if inputs.is_empty() { String::new() } else { format!("{} -> ", inputs.join(", ")) };
            let waits = if node.waits { ", once its input is whole" } else { "" };
            writeln!(f, "    %{index} = {from}{}{waits}  [{} numbers]", self.describe(node), node.len)?;
        }
        for output in &self.plan.outputs {
            writeln!(
                f,
                "obs.{} = %{}, of shape {}",
                output.name,
                output.nodes[0],
                shape_text(&output.shape)
            )?;
        }
        for program in &self.programs {
            write!(f, "\n{program}")?;
        }
        Ok(())
    }
}

impl Planned {
    fn describe(&self, node: &Node) -> String {
        let kernel = node.kernel.map_or("", |kernel| &self.programs[kernel].name);
        let over =
            |segments: Segments| format!("segments of {} rows, {} apart", segments.length, segments.hop);
        match node.op {
            Op::Source(ref source) => describe_source(source, &self.plan),
            Op::Constant(_) => "constant".into(),
            Op::View(ref view) => format!("rearrange each {} numbers as {}", view.block, view.size()),
            Op::Gather { rows, .. } => format!("gather from {rows} rows"),
            Op::Pick { stride, .. } => format!("rows {}", slice(stride)),
            Op::Tail { rows, .. } => format!("rows [-{rows}:]"),
            Op::Trim { rows, .. } => format!("rows [:-{rows}]"),
            Op::Resample { from, to, .. } => format!("resample from a period of {from} to {to}"),
            Op::Pace => "the first, as far as the second has come".into(),
            Op::Chain => "one after another".into(),
            Op::Interleave { .. } => "side by side".into(),
            Op::Map { .. } => format!("{kernel} on each element"),
            Op::Scan { .. } => format!("{kernel} from row to row"),
            Op::Reduce { kind, length, .. } => {
                let rows = length.map_or("all".into(), |length| format!("each {length}"));
                format!("{} of {rows} rows", reduction_name(kind))
            }
            Op::Comoment { outer, segments, .. } => {
                let what = if outer { "covariances" } else { "variances" };
                format!("sums for {what} over {}", segments.map_or("all rows".into(), over))
            }
            Op::Product { inner, columns } => format!("times a {inner} x {columns} matrix"),
            Op::Convolve(Convolution { start, step, divisor, fft, .. }) => {
                let method = fft.map_or("summing only those".into(), |size| format!("by FFTs of {size}"));
                let divided = if divisor == 1 { String::new() } else { format!(" div {divisor}") };
                format!("convolve, rows {}{divided}, {method}", slice(Stride { start, step, stop: None }))
            }
            Op::Spectra { segments, nfft, .. } => {
                format!("spectra by FFTs of {nfft} over {}", over(segments))
            }
            Op::Hilbert { .. } => "Hilbert transform".into(),
            Op::Sort { .. } => "sort".into(),
        }
    }
}

fn describe_source(source: &Source, plan: &PipelinePlan) -> String {
    let names: Vec<&str> = source.variables.iter().map(|&index| &*plan.variables[index]).collect();
    let mut text =
        format!("{} {}", if source.transient { "transient of" } else { "run of" }, names.join(", "));
    if source.direction > 0 {
        text += &format!(", tangent {}", source.direction);
    }
    if source.stride != Stride::ALL {
        text += &format!(", rows {}", slice(source.stride));
    }
    if let Some(last) = source.last {
        text += &format!(", the last {last}");
    }
    text
}

fn reduction_name(kind: Reduction) -> &'static str {
    match kind {
        Reduction::Sum => "sum",
        Reduction::Mean | Reduction::WindowMean => "mean",
        Reduction::Product => "product",
        Reduction::Min => "min",
        Reduction::Max => "max",
        Reduction::ArgMin => "argmin",
        Reduction::ArgMax => "argmax",
        Reduction::Median => "median",
    }
}

fn slice(stride: Stride) -> String {
    let stop = stride.stop.map_or(String::new(), |stop| stop.to_string());
    format!("[{}:{stop}:{}]", stride.start, stride.step)
}
