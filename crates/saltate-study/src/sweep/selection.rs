//! Which exploration the caller means.

use saltate_spec::{Axis, Domain, Exploration, Located, Place, Problems, Spec};

use super::grid::AxisOrigin;
use crate::choose::choose;

/// By default, the spec's only exploration.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub name: Option<String>,
    /// If there are any, they replace the exploration's own.
    axes: Vec<Axis>,
}

impl Selection {
    /// Adds an axis of `count` evenly spaced values, both ends included.
    pub fn vary(&mut self, path: String, lo: f64, hi: f64, count: usize) {
        let domain = Domain { lo: Some(lo), hi: Some(hi), n: Some(count), ..Domain::default() };
        self.axes.push(Axis { domain: Some(domain), ..axis_over(path) });
    }

    pub fn vary_over(&mut self, path: String, values: Vec<f64>) {
        self.axes.push(Axis { explored_values: Some(Located::nowhere(values)), ..axis_over(path) });
    }

    pub(super) fn exploration(
        &self,
        spec: &Spec,
        problems: &mut Problems,
    ) -> Option<(Exploration, AxisOrigin)> {
        let all = &spec.explorations;
        let names: Vec<&str> = all.iter().map(|exploration| exploration.name.as_str()).collect();
        let chosen = match self.name.as_deref() {
            None if all.is_empty() || !self.axes.is_empty() => Exploration::default(),
            name => all[choose("exploration", name, &names, problems)?].clone(),
        };
        if self.axes.is_empty() {
            return Some((chosen, AxisOrigin::Spec));
        }
        Some((Exploration { axes: self.axes.clone(), ..chosen }, AxisOrigin::Caller))
    }
}

fn axis_over(path: String) -> Axis {
    Axis { path: Located::new(path, Place::flag("--vary")), ..Axis::default() }
}
