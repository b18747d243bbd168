//! The textbook graphs, in time and memory that grow with their edges.

use rustc_hash::FxHashSet;
use saltate_io::Matrix;

use super::pair::Pair;
use super::random::Random;

pub(super) fn complete(n: usize) -> Matrix {
    let mut matrix = Matrix::zeros(0, n);
    for row in 0..n {
        matrix.push_row((0..n).map(|column| (column, f64::from(column != row))));
    }
    matrix
}

/// Connects each node to the next `reach` nodes.
pub(super) fn ring(n: usize, reach: usize) -> Vec<Pair> {
    let pairs =
        (1..=reach).flat_map(|step| (0..n).map(move |node| (node as u32, ((node + step) % n) as u32)));
    pairs.filter(|(source, target)| source != target).collect()
}

/// Connects node 0 to all others.
pub(super) fn star(n: usize) -> Vec<Pair> {
    (1..n as u32).map(|leaf| (0, leaf)).collect()
}

/// Connects each pair with probability `p`. The gaps between connected pairs are geometric, so they are skipped
/// in one draw.
pub(super) fn erdos_renyi(n: usize, p: f64, directed: bool, random: &mut Random) -> Vec<Pair> {
    let mut pairs = Vec::new();
    if p == 0.0 {
        return pairs;
    }
    let rate = -libm::log1p(-p);
    for source in 0..n {
        let mut target = if directed { 0 } else { source };
        loop {
            target = target.saturating_add((random.exponential() / rate) as usize);
            if target >= n {
                break;
            }
            if target != source {
                pairs.push((source as u32, target as u32));
            }
            target += 1;
        }
    }
    pairs
}

/// Watts and Strogatz (1998): the far end of each edge of a ring moves with probability `p`.
pub(super) fn watts_strogatz(n: usize, k: usize, p: f64, random: &mut Random) -> Vec<Pair> {
    let key = |a: u32, b: u32| (a.min(b), a.max(b));
    let mut pairs = ring(n, k / 2);
    let mut present: FxHashSet<Pair> = pairs.iter().map(|&(a, b)| key(a, b)).collect();
    let mut degrees = vec![k; n];
    for (near, far) in &mut pairs {
        if random.uniform() >= p || degrees[*near as usize] == n - 1 {
            continue;
        }
        let moved = loop {
            let candidate = random.below(n) as u32;
            if candidate != *near && present.insert(key(*near, candidate)) {
                break candidate;
            }
        };
        present.remove(&key(*near, *far));
        degrees[*far as usize] -= 1;
        degrees[moved as usize] += 1;
        *far = moved;
    }
    pairs
}

/// Barabási and Albert (1999), from a star of `k + 1` nodes. An end of a random edge is a node drawn by degree.
pub(super) fn barabasi_albert(n: usize, k: usize, random: &mut Random) -> Vec<Pair> {
    let mut pairs = star(k + 1);
    let mut last_chosen_by = vec![0; n];
    for new in k + 1..n {
        let earlier = pairs.len();
        while pairs.len() < earlier + k {
            let (a, b) = pairs[random.below(earlier)];
            let old = if random.below(2) == 0 { a } else { b };
            if last_chosen_by[old as usize] != new {
                last_chosen_by[old as usize] = new;
                pairs.push((new as u32, old));
            }
        }
    }
    pairs
}
