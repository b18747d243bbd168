//! Cuts a gradient into passes through the simulation, each of which carries the tangents of a few coordinates.

use std::sync::Arc;

use saltate_experiment::Experiment;
use saltate_kernel::LANES;
use saltate_plan::{Changes, ParameterId};

use super::free::Free;

/// Past this, a pass saves little by sharing the values, and its tangents crowd the registers and the caches.
const MOST_DIRECTIONS: usize = 4;

/// Coordinate `c` is direction `c % per_pass` of pass `c / per_pass`.
pub(super) struct Directions {
    coordinates: Vec<Coordinate>,
    /// For each direction, the parameters that any pass moves along it.
    pub moved: Vec<Vec<ParameterId>>,
}

/// One free value.
struct Coordinate {
    free: Arc<Free>,
    group: usize,
    /// Its node or its connection.
    at: usize,
}

impl Coordinate {
    fn parameters(&self) -> &[ParameterId] {
        &self.free.groups[self.group]
    }
}

impl Directions {
    /// Idle threads and lanes take passes for free, so there are as many as keep them busy.
    pub(super) fn new(all_free: &[Arc<Free>], experiment: &Experiment) -> Self {
        let mut coordinates = Vec::new();
        for free in all_free {
            let coordinate =
                |at| Coordinate { free: free.clone(), group: at / free.width(), at: at % free.width() };
            coordinates.extend((0..free.start.len()).map(coordinate));
        }
        let at_once =
            experiment.threads * (LANES / experiment.model.nodes).max(1) / experiment.trials.members.len();
        let passes = coordinates.len().div_ceil(MOST_DIRECTIONS).next_multiple_of(at_once.max(1));
        let per_pass = coordinates.len().div_ceil(passes);
        let moved_along = |direction: usize| {
            let own = coordinates[direction..].iter().step_by(per_pass);
            let mut moved: Vec<ParameterId> = own.flat_map(Coordinate::parameters).copied().collect();
            moved.sort_unstable();
            moved.dedup();
            moved
        };
        let moved = (0..per_pass).map(moved_along).collect();
        Self { coordinates, moved }
    }

    pub(super) fn per_pass(&self) -> usize {
        self.moved.len()
    }

    pub(super) fn passes(&self) -> usize {
        self.coordinates.len().div_ceil(self.per_pass())
    }

    /// The parameter of each coordinate, in the order of the gradient.
    pub(super) fn owners(&self) -> impl ExactSizeIterator<Item = &Free> {
        self.coordinates.iter().map(|coordinate| &*coordinate.free)
    }

    /// The values of the direction `seeds` in one pass. Those are laid out as [`Directions::moved`] is.
    pub(super) fn changes(&self, pass: usize, seeds: &[Vec<ParameterId>]) -> Changes {
        let mut changes = Changes::new();
        for (direction, coordinate) in
            self.coordinates.iter().skip(pass * self.per_pass()).take(self.per_pass()).enumerate()
        {
            let unit: Vec<f64> =
                (0..coordinate.free.width()).map(|at| f64::from(at == coordinate.at)).collect();
            let unit = coordinate.free.values(&unit);
            for (moved, &seed) in self.moved[direction].iter().zip(&seeds[direction]) {
                if coordinate.parameters().contains(moved) {
                    changes.push((seed, unit.clone()));
                }
            }
        }
        changes
    }
}
