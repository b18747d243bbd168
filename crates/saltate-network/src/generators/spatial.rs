//! A stand-in for a connectome: points in a ball, each of which draws `k` sources, the nearer the likelier.
//!
//! Sources are drawn one after another, each with a chance in proportion to `exp(-distance/scale)` among those
//! still free. Rejection does that fastest while the kernel is wide; a race through a k-d tree does the rest.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use saltate_io::Matrix;

use super::random::Random;
use super::settings::GeneratorSettings;
use crate::geometry::{Position, distance};

/// This is three times what the default kernel needs on average.
const TRIALS_PER_SOURCE: usize = 32;

pub(super) struct SpatialGraph {
    pub weights: Matrix,
    pub lengths: Matrix,
}

pub(super) fn generate(settings: &GeneratorSettings, random: &mut Random) -> SpatialGraph {
    let GeneratorSettings { n, k, size, scale, .. } = *settings;
    let mut positions: Vec<Position> = (0..n).map(|_| in_unit_ball(random).map(|x| x * size / 2.0)).collect();
    let mut boxes = Vec::with_capacity(2 * n);
    build_tree(&mut positions, &mut boxes);
    let mut weights = Matrix::zeros(0, n);
    let mut lengths = Matrix::zeros(0, n);
    let mut sampler = SourceSampler {
        positions: &positions,
        k,
        scale,
        random,
        sources: Vec::new(),
        taken_by: vec![usize::MAX; n],
    };
    for target in 0..n {
        sampler.sources.clear();
        sampler.taken_by[target] = target;
        sampler.by_rejection(target);
        sampler.by_race(target, &boxes);
        sampler.sources.sort_unstable();
        weights.push_row(sampler.sources.iter().map(|&source| (source, 1.0 / k as f64)));
        lengths.push_row(
            sampler.sources.iter().map(|&source| (source, distance(positions[target], positions[source]))),
        );
    }
    SpatialGraph { weights, lengths }
}

fn in_unit_ball(random: &mut Random) -> Position {
    loop {
        let point = [(); 3].map(|()| 2.0 * random.uniform() - 1.0);
        if distance(point, [0.0; 3]) <= 1.0 {
            return point;
        }
    }
}

/// Halves the points again and again along their longest side, which also numbers neighbours alike.
/// `boxes` gets the corners of each subtree: the whole, then all of its first half, then all of its second.
fn build_tree(points: &mut [Position], boxes: &mut Vec<[Position; 2]>) {
    let corner = |pick: fn(f64, f64) -> f64| {
        points.iter().fold(points[0], |corner, point| [0, 1, 2].map(|axis| pick(corner[axis], point[axis])))
    };
    let low = corner(f64::min);
    let high = corner(f64::max);
    boxes.push([low, high]);
    if points.len() > 1 {
        let side = |axis: usize| high[axis] - low[axis];
        let axis = (1..3).fold(0, |longest, axis| if side(axis) > side(longest) { axis } else { longest });
        let half = points.len() / 2;
        points.select_nth_unstable_by(half, |a, b| a[axis].total_cmp(&b[axis]));
        build_tree(&mut points[..half], boxes);
        build_tree(&mut points[half..], boxes);
    }
}

struct SourceSampler<'a> {
    positions: &'a [Position],
    k: usize,
    scale: f64,
    random: &'a mut Random,
    sources: Vec<usize>,
    /// For each node, the last target that cannot draw it again.
    taken_by: Vec<usize>,
}

impl SourceSampler<'_> {
    fn take(&mut self, source: usize, target: usize) {
        if self.taken_by[source] != target {
            self.taken_by[source] = target;
            self.sources.push(source);
        }
    }

    fn by_rejection(&mut self, target: usize) {
        let here = self.positions[target];
        let rate = 1.0 / self.scale;
        for _ in 0..TRIALS_PER_SOURCE * self.k {
            let source = self.random.below(self.positions.len());
            let x = distance(here, self.positions[source]) * rate;
            let chance = self.random.uniform();
            // The start of the series of exp(x) rejects most candidates without the function.
            if chance * (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0)))) < 1.0 && chance < libm::exp(-x) {
                self.take(source, target);
                if self.sources.len() == self.k {
                    return;
                }
            }
        }
    }

    /// Each point arrives at the time `E * exp(distance/scale)`, with `E` exponential, and the first ones win.
    /// The least `E` of `m` points is exponential with mean `1/m`, so a subtree is opened only when it could hold
    /// a winner.
    fn by_race(&mut self, target: usize, boxes: &[[Position; 2]]) {
        if self.sources.len() == self.k {
            return;
        }
        let here = self.positions[target];
        let scale = self.scale;
        let n = self.positions.len();
        let subtree = |index: usize, start, count, least: f64| {
            let [low, high] = boxes[index];
            let nearest = [0, 1, 2].map(|axis| here[axis].clamp(low[axis], high[axis]));
            Subtree {
                earliest: libm::log(least) + distance(here, nearest) / scale,
                least,
                index,
                start,
                count,
            }
        };
        let mut subtrees = BinaryHeap::from([subtree(0, 0, n, self.random.exponential() / n as f64)]);
        while self.sources.len() < self.k {
            let Subtree { least, index, start, count, .. } = subtrees.pop().expect("k is less than n");
            if count == 1 {
                self.take(start, target);
                continue;
            }
            let first = count / 2;
            let second = count - count / 2;
            let first_has_least = self.random.below(count) < first;
            let further = self.random.exponential();
            let least_of =
                |has_least, count: usize| if has_least { least } else { least + further / count as f64 };
            subtrees.push(subtree(index + 1, start, first, least_of(first_has_least, first)));
            subtrees.push(subtree(
                index + 2 * first,
                start + first,
                second,
                least_of(!first_has_least, second),
            ));
        }
    }
}

/// The points `start..start + count`, whose box is at `index`.
struct Subtree {
    /// The logarithm of a time before which none of them arrives.
    earliest: f64,
    /// The least of their exponential draws `E`.
    least: f64,
    index: usize,
    start: usize,
    count: usize,
}

impl Ord for Subtree {
    /// The earliest is the greatest, and so leaves a heap first.
    fn cmp(&self, other: &Self) -> Ordering {
        other.earliest.total_cmp(&self.earliest).then(other.index.cmp(&self.index))
    }
}

impl PartialOrd for Subtree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Subtree {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Subtree {}
