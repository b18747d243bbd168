//! A plan as text for people.

use std::fmt;

use saltate_signal::{Convolution, Node, Op, Plan, Segments, Source, Stride};

use crate::Planned;
use crate::array::shape_text;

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
        self.programs.iter().try_for_each(|program| write!(f, "\n{program}"))
    }
}

impl Planned {
    fn describe(&self, node: &Node) -> String {
        let kernel = node.kernel.map_or("", |kernel| &self.programs[kernel].name);
        let over = |Segments { length, hop }| format!("segments of {length} rows, {hop} apart");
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
                format!("{} of {rows} rows", format!("{kind:?}").to_lowercase().replace("window", ""))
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
        }
    }
}

fn describe_source(source: &Source, plan: &Plan) -> String {
    let names: Vec<&str> = source.variables.iter().map(|&index| &*plan.variables[index]).collect();
    let mut text =
        format!("{} {}", if source.transient { "transient of" } else { "run of" }, names.join(", "));
    text.extend((source.direction > 0).then(|| format!(", tangent {}", source.direction)));
    text.extend((source.stride != Stride::ALL).then(|| format!(", rows {}", slice(source.stride))));
    text.extend(source.last.map(|last| format!(", the last {last}")));
    text
}

fn slice(Stride { start, step, stop }: Stride) -> String {
    format!("[{start}:{}:{step}]", stop.map_or(String::new(), |stop| stop.to_string()))
}
