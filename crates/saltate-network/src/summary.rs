//! What a modeller looks at first in a connectome.

use std::fmt::Write;

use saltate_base::{ArrayFile, counted};

use crate::Network;

impl Network {
    /// A line each for the nodes, the connections, the weights, the lengths and the delays.
    pub fn summary(&self) -> String {
        let mut text = String::new();
        let mut line = |name: &str, content: String| {
            writeln!(text, "  {name:<12} {content}").expect("a string takes all")
        };
        let from =
            |file: &Option<ArrayFile>| file.as_ref().map_or(String::new(), |file| format!(", from `{file}`"));
        line("nodes", self.nodes_summary());
        line("connections", self.connections_summary());
        line("weights", range(self.weights().iter().copied()) + &from(&self.weights_file));
        let speed = self.conduction_speed();
        if self.delays(speed).all(|delay| delay == 0.0) {
            line("lengths", format!("none, so nothing is delayed{}", from(&self.lengths_file)));
        } else {
            line("lengths", range(self.lengths().iter().copied()) + &from(&self.lengths_file));
            line("delays", format!("{}, at the conduction speed {speed}", range(self.delays(speed))));
        }
        text
    }

    fn nodes_summary(&self) -> String {
        let labels = match &self.labels[..] {
            [first, .., last] => format!("labelled `{}` to `{}`", first.escape_debug(), last.escape_debug()),
            [only] => format!("labelled `{}`", only.escape_debug()),
            [] => "without labels".into(),
        };
        match self.row_starts().array_windows().filter(|[start, end]| start == end).count() {
            0 => format!("{}, {labels}", self.n_nodes()),
            isolated => format!("{}, {labels}; {isolated} without input", self.n_nodes()),
        }
    }

    fn connections_summary(&self) -> String {
        let n_nodes = self.n_nodes() as f64;
        let loops = self.weights.entries().filter(|(target, source, _)| target == source).count();
        let between = self.n_connections() - loops;
        let density = 100.0 * between as f64 / (n_nodes * (n_nodes - 1.0)).max(1.0);
        format!(
            "{between} between nodes (density {}%) and {}; {}",
            short(density),
            counted(loops, "loop"),
            self.symmetry()
        )
    }

    fn symmetry(&self) -> String {
        let mirrored = || {
            self.weights.entries().map(|(target, source, weight)| (weight, self.weights.get(source, target)))
        };
        let one_way = mirrored().filter(|&(_, back)| back == 0.0).count();
        let gap = mirrored().map(|(weight, back)| (weight - back).abs()).fold(0.0, f64::max);
        match one_way {
            0 if gap == 0.0 => "symmetric".into(),
            0 => format!("all run both ways, with weights that differ by up to {}", short(gap)),
            _ => format!("not symmetric: {one_way} run one way only"),
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> String {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let ([least, .., most] | [least @ most]) = sorted[..] else { return "none".into() };
    let median = f64::midpoint(sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2]);
    format!("{} to {}, median {}", short(least), short(most), short(median))
}

/// A number to four digits.
fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
