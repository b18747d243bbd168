//! A compiled model enters; a LEMS simulation leaves, which jNeuroML runs to the trace of Euler's method.

mod component;
mod expression;
mod standard;
mod start;
mod xml;

use saltate_compile::{Model, Step};
use saltate_runtime::Seed;
use saltate_spec::neuroml::Unit;
use saltate_spec::{Problems, Spec};
use xml::Xml;

/// The layout of the files, which their first comment states.
const FORMAT_VERSION: u32 = 1;

/// What to write.
pub struct Simulation<'a> {
    pub spec: &'a Spec,
    pub step: &'a Step,
    /// The model's variables to record.
    pub recorded: &'a [usize],
    pub steps: u64,
    /// For parameters and starts that are drawn.
    pub seed: Seed,
}

impl Simulation<'_> {
    fn model(&self) -> &Model {
        &self.step.model
    }

    fn recorded_nodes(&self) -> Vec<usize> {
        let model = self.model();
        model.recorded_nodes.as_ref().map_or_else(|| (0..model.nodes).collect(), |nodes| nodes.to_vec())
    }

    fn parameter(&self, index: usize, node: usize) -> f64 {
        let parameter = &self.model().parameters.entries[index];
        parameter.at(&parameter.values, node, self.seed, 0)
    }

    /// A time in the spec's unit, with a unit that LEMS knows.
    fn time(&self, time: f64) -> String {
        let unit = Unit::of(&self.spec.integration.time_scale);
        format!("{:?}ms", if unit.default == "ms" { time * unit.factor } else { time })
    }
}

/// The text must not be used if there were errors.
pub fn render(simulation: &Simulation, problems: &mut Problems) -> String {
    let mut xml = Xml::default();
    xml.open("Lems", &[]);
    let version = env!("CARGO_PKG_VERSION");
    xml.comment(Some(&format!(
        "Written by saltate {version}, layout {FORMAT_VERSION}. It needs a folder results/."
    )));
    xml.leaf("Target", &[("component", "sim")]);
    for file in ["Cells.xml", "Networks.xml", "Simulation.xml"] {
        xml.leaf("Include", &[("file", file)]);
    }
    let columns = match standard::Cells::of(simulation, problems) {
        Some(cells) => cells.write(&mut xml),
        None => component::write(simulation, &mut xml, problems),
    };
    let dt = simulation.step.dt;
    let length = simulation.time(simulation.steps as f64 * dt);
    let step = simulation.time(dt);
    xml.open("Simulation", &[("id", "sim"), ("length", &length), ("step", &step), ("target", "net")]);
    let file = format!("results/{}.dat", xml::identifier(&simulation.spec.name));
    xml.open("OutputFile", &[("id", "out"), ("fileName", &file)]);
    for (index, quantity) in columns.iter().enumerate() {
        xml.leaf("OutputColumn", &[("id", &format!("column{}", index + 1)), ("quantity", quantity)]);
    }
    (0..3).for_each(|_| xml.close());
    xml.text
}
