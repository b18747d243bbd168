//! CMA-ES with the constants of Hansen's tutorial (2016), and a Cholesky factor in place of the covariance's square
//! root (Krause, Arbonès and Igel 2016). It searches without bounds, in units of each coordinate's scale, and mirrors
//! a candidate at the bounds before it asks for its loss.

use super::search::{Ending, LossFunction, Range, Search, dot};

/// It ends once no coordinate varies by more than this part of its scale.
const SMALLEST_SPREAD: f64 = 1e-11;
const WIDEST_SPREAD: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cmaes {
    /// Candidates in a generation; at least 4.
    pub population: usize,
    /// The first spread, in units of the scale.
    pub sigma: f64,
}

impl Cmaes {
    /// The usual population, but at least 16: candidates in the lanes cost little, and find more.
    pub(crate) fn new(coordinates: usize) -> Self {
        Self { population: (4 + (3.0 * (coordinates as f64).ln()) as usize).max(16), sigma: 0.3 }
    }

    /// An iteration is a generation, and reaches the best candidate so far. `normal` draws standard normal numbers.
    pub(crate) fn minimise<L: LossFunction>(
        &self,
        search: &Search,
        function: &mut L,
        mut normal: impl FnMut() -> f64,
    ) -> Result<Ending, L::Error> {
        let mut best = (search.start.clone(), function.losses(std::slice::from_ref(&search.start))?[0]);
        if best.1.is_finite() {
            function.reached(&best.0, best.1)?;
        } else if search.iterations == 0 {
            return Ok(Ending::NotFinite);
        }
        let count = search.start.len();
        let mut cloud = Cloud::new(self, search.start.len());
        for _ in 0..search.iterations {
            let draws: Vec<Vec<f64>> =
                (0..self.population).map(|_| (0..count).map(|_| normal()).collect()).collect();
            let candidates: Vec<Vec<f64>> = draws.iter().map(|z| cloud.candidate(z, search)).collect();
            let mut losses = function.losses(&candidates)?;
            for loss in losses.iter_mut().filter(|loss| !loss.is_finite()) {
                *loss = f64::INFINITY;
            }
            let mut ranks: Vec<usize> = (0..self.population).collect();
            ranks.sort_by(|&a, &b| losses[a].total_cmp(&losses[b]));
            let lowest = losses[ranks[0]];
            if lowest == f64::INFINITY {
                return Ok(Ending::NotFinite);
            }
            if lowest < best.1 || !best.1.is_finite() {
                best = (candidates[ranks[0]].clone(), lowest);
            }
            function.reached(&best.0, best.1)?;
            cloud.learn(&ranks.iter().map(|&at| &draws[at][..]).collect::<Vec<_>>());
            // On a plateau the ranks say nothing, so it looks further.
            if lowest == losses[ranks[self.population * 7 / 10]] {
                cloud.sigma = (1.5 * cloud.sigma).min(cloud.sigma.max(WIDEST_SPREAD));
            }
            if !cloud.factorise() {
                return Ok(Ending::Converged);
            }
        }
        Ok(Ending::OutOfIterations)
    }
}

/// The normal distribution that candidates come from. Matrices are lower triangles, by rows.
struct Cloud {
    /// From the start.
    mean: Vec<f64>,
    sigma: f64,
    covariance: Vec<Vec<f64>>,
    factor: Vec<Vec<f64>>,
    sigma_path: Vec<f64>,
    covariance_path: Vec<f64>,
    /// For the better half, by rank.
    weights: Vec<f64>,
    generation: i32,
}

impl Cloud {
    fn new(settings: &Cmaes, count: usize) -> Self {
        let middle = (settings.population as f64 + 1.0) / 2.0;
        let raw: Vec<f64> = (1..=settings.population / 2).map(|rank| (middle / rank as f64).ln()).collect();
        let identity: Vec<Vec<f64>> =
            (0..count).map(|row| (0..=row).map(|column| f64::from(row == column)).collect()).collect();
        Self {
            mean: vec![0.0; count],
            sigma: settings.sigma,
            covariance: identity.clone(),
            factor: identity,
            sigma_path: vec![0.0; count],
            covariance_path: vec![0.0; count],
            weights: raw.iter().map(|weight| weight / raw.iter().sum::<f64>()).collect(),
            generation: 0,
        }
    }

    fn shape(&self, z: &[f64]) -> Vec<f64> {
        self.factor.iter().map(|row| dot(row, z)).collect()
    }

    fn candidate(&self, z: &[f64], search: &Search) -> Vec<f64> {
        let place = |(at, y): (usize, f64)| {
            let range = search.ranges[at];
            mirror(search.start[at] + range.scale * (self.mean[at] + self.sigma * y), range)
        };
        self.shape(z).into_iter().enumerate().map(place).collect()
    }

    /// `ranked` are a generation's draws, the best first.
    fn learn(&mut self, ranked: &[&[f64]]) {
        let n = self.mean.len() as f64;
        let mu = 1.0 / dot(&self.weights, &self.weights);
        let c_sigma = (mu + 2.0) / (n + mu + 5.0);
        let c_c = (4.0 + mu / n) / (n + 4.0 + 2.0 * mu / n);
        let c_1 = 2.0 / ((n + 1.3).powi(2) + mu);
        let c_mu = (2.0 * (mu - 2.0 + 1.0 / mu) / ((n + 2.0).powi(2) + mu)).min(1.0 - c_1);
        let damping = 1.0 + c_sigma + 2.0 * (((mu - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0);
        let expected_length = n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n));
        let follow = |path: &mut [f64], rate: f64, gain: f64, step: &[f64]| {
            let gain = gain * (rate * (2.0 - rate) * mu).sqrt();
            for (path, step) in path.iter_mut().zip(step) {
                *path = (1.0 - rate) * *path + gain * step;
            }
        };

        let weighted = |at: usize| self.weights.iter().zip(ranked).map(|(weight, z)| weight * z[at]).sum();
        let z: Vec<f64> = (0..self.mean.len()).map(weighted).collect();
        let step = self.shape(&z);
        for (mean, step) in self.mean.iter_mut().zip(&step) {
            *mean += self.sigma * step;
        }
        self.generation += 1;
        follow(&mut self.sigma_path, c_sigma, 1.0, &z);
        let length = dot(&self.sigma_path, &self.sigma_path).sqrt() / expected_length;
        let settled = (1.0 - (1.0 - c_sigma).powi(2 * self.generation)).sqrt();
        let is_steady = f64::from(length / settled < 1.4 + 2.0 / (n + 1.0));
        follow(&mut self.covariance_path, c_c, is_steady, &step);

        let steps: Vec<Vec<f64>> = ranked[..self.weights.len()].iter().map(|z| self.shape(z)).collect();
        let kept = 1.0 - c_1 - c_mu + (1.0 - is_steady) * c_1 * c_c * (2.0 - c_c);
        for (i, row) in self.covariance.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                let spread: f64 =
                    self.weights.iter().zip(&steps).map(|(weight, y)| weight * y[i] * y[j]).sum();
                *entry =
                    kept * *entry + c_1 * self.covariance_path[i] * self.covariance_path[j] + c_mu * spread;
            }
        }
        self.sigma *= (c_sigma / damping * (length - 1.0)).min(1.0).exp();
    }

    /// False once the cloud has collapsed.
    fn factorise(&mut self) -> bool {
        for i in 0..self.mean.len() {
            for j in 0..=i {
                let rest = self.covariance[i][j] - dot(&self.factor[i][..j], &self.factor[j][..j]);
                self.factor[i][j] = if i == j { rest.sqrt() } else { rest / self.factor[j][j] };
            }
        }
        let is_wide = |(at, row): (usize, &Vec<f64>)| self.sigma * row[at].sqrt() > SMALLEST_SPREAD;
        self.factor.iter().enumerate().all(|(at, row)| row[at] > 0.0)
            && self.covariance.iter().enumerate().any(is_wide)
    }
}

fn mirror(value: f64, range: Range) -> f64 {
    let Range { lo, hi, .. } = range;
    let width = hi - lo;
    range.clip(match value {
        _ if (lo..=hi).contains(&value) || width == 0.0 => value,
        _ if width.is_finite() => hi - ((value - lo).rem_euclid(2.0 * width) - width).abs(),
        _ => 2.0 * range.clip(value) - value,
    })
}
