//! A compiled model enters; a LEMS simulation leaves, which jNeuroML runs to the trace of Euler's method.

mod component;
mod expression;
mod simulation;
mod standard;
mod start;
mod xml;

use saltate_spec::Problems;
pub use simulation::Simulation;
use xml::Xml;

/// The layout of the files, which their first comment states.
const FORMAT_VERSION: u32 = 1;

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
    let dt = simulation.step.integrator.dt;
    let length = simulation.time(simulation.steps as f64 * dt);
    let step = simulation.time(dt);
    xml.open("Simulation", &[("id", "sim"), ("length", &length), ("step", &step), ("target", "net")]);
    let file = format!("results/{}.dat", xml::identifier(&simulation.spec.name));
    xml.open("OutputFile", &[("id", "out"), ("fileName", &file)]);
    for (index, quantity) in columns.iter().enumerate() {
        xml.leaf("OutputColumn", &[("id", &format!("column{}", index + 1)), ("quantity", quantity)]);
    }
    for _ in 0..3 {
        xml.close();
    }
    xml.text
}
