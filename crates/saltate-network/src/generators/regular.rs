//! Random regular graphs: edge ends are paired at random, and loops and repeats are mended by swapping ends.

use rustc_hash::FxHashSet;

use super::pair::Pair;
use super::random::Random;

/// Draws a graph in which every node has the degree `k`; if `directed`, both in and out.
pub(super) fn random_regular(n: usize, k: usize, directed: bool, random: &mut Random) -> Vec<Pair> {
    // In a dense graph few swaps are possible, so its complement is drawn.
    let drawn_degree = k.min(n - 1 - k);
    let graph = loop {
        if let Some(graph) = SimpleGraph::draw(n, drawn_degree, directed, random) {
            break graph;
        }
    };
    if drawn_degree == k {
        return graph.pairs;
    }
    let mut complement = Vec::new();
    for source in 0..n as u32 {
        let first_target = if directed { 0 } else { source };
        let pairs = (first_target..n as u32).map(|target| (source, target));
        complement.extend(pairs.filter(|&pair| graph.is_free(pair)));
    }
    complement
}

/// A graph without loops or repeated edges.
struct SimpleGraph {
    directed: bool,
    pairs: Vec<Pair>,
    present: FxHashSet<Pair>,
}

impl SimpleGraph {
    /// Returns `None` at a dead end, which only very small graphs meet.
    fn draw(n: usize, k: usize, directed: bool, random: &mut Random) -> Option<Self> {
        let ends = || (0..n as u32).flat_map(|node| std::iter::repeat_n(node, k));
        let mut shuffled: Vec<u32> = ends().collect();
        random.shuffle(&mut shuffled);
        let mut candidates: Vec<Pair> = if directed {
            ends().zip(shuffled).collect()
        } else {
            shuffled.as_chunks().0.iter().map(|&[a, b]| (a, b)).collect()
        };
        let mut graph = Self { directed, pairs: Vec::new(), present: FxHashSet::default() };
        graph.present.reserve(candidates.len());
        // Loops and repeats stay behind, and are mended once all other edges are in.
        candidates.retain(|&pair| !graph.add(pair));
        for pair in candidates {
            if !graph.add(pair) && !graph.swap_in(pair, random) {
                return None;
            }
        }
        Some(graph)
    }

    fn key(&self, pair: Pair) -> Pair {
        let (a, b) = pair;
        if self.directed { (a, b) } else { (a.min(b), a.max(b)) }
    }

    fn is_free(&self, pair: Pair) -> bool {
        pair.0 != pair.1 && !self.present.contains(&self.key(pair))
    }

    fn add(&mut self, pair: Pair) -> bool {
        let is_new = pair.0 != pair.1 && self.present.insert(self.key(pair));
        if is_new {
            self.pairs.push(pair);
        }
        is_new
    }

    /// Makes room for the pair (a, b) by replacing some edge (c, d) with (a, d) and (c, b).
    fn swap_in(&mut self, pair: Pair, random: &mut Random) -> bool {
        const ATTEMPTS: usize = 1000;
        let (a, b) = pair;
        for _ in 0..ATTEMPTS {
            let at = random.below(self.pairs.len());
            let Some(&(c, d)) = self.pairs.get(at) else { break };
            let (c, d) = if self.directed || random.below(2) == 0 { (c, d) } else { (d, c) };
            if self.is_free((a, d)) && self.is_free((c, b)) && self.key((a, d)) != self.key((c, b)) {
                self.pairs.swap_remove(at);
                self.present.remove(&self.key((c, d)));
                return self.add((a, d)) && self.add((c, b));
            }
        }
        false
    }
}
