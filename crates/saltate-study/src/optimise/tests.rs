use std::convert::Infallible;

use super::*;

type Function = fn(&[f64]) -> f64;

/// A function with its gradient by differences, and the iterates on it.
struct Walk(Function, Vec<(Vec<f64>, f64)>);

impl LossFunction for Walk {
    type Error = Infallible;

    fn gradient(&mut self, x: &[f64]) -> Result<(f64, Vec<f64>), Infallible> {
        let moved = |at: usize, by: f64| {
            let mut x = x.to_vec();
            x[at] += by;
            self.0(&x)
        };
        Ok((self.0(x), (0..x.len()).map(|at| (moved(at, 1e-6) - moved(at, -1e-6)) / 2e-6).collect()))
    }

    fn losses(&mut self, candidates: &[Vec<f64>]) -> Result<Vec<f64>, Infallible> {
        Ok(candidates.iter().map(|x| self.0(x)).collect())
    }

    fn reached(&mut self, x: &[f64], loss: f64) -> Result<(), Infallible> {
        self.1.push((x.to_vec(), loss));
        Ok(())
    }
}

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

fn search(start: &[f64], (lo, hi): (f64, f64), iterations: usize) -> Search {
    Search { start: start.to_vec(), ranges: vec![Range { lo, hi, scale: 1.0 }; start.len()], iterations }
}

const OPEN: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// Sums of twelve uniform numbers.
fn normal() -> impl FnMut() -> f64 {
    let mut state = 1u64;
    let mut uniform = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    move || (0..12).map(|_| uniform()).sum::<f64>() - 6.0
}

/// What L-BFGS and CMA-ES reach.
fn both(function: Function, search: &Search) -> [Vec<f64>; 2] {
    let mut walks = [Walk(function, Vec::new()), Walk(function, Vec::new())];
    Lbfgs::default().minimise(search, &mut walks[0]).unwrap();
    Cmaes::new(search.start.len()).minimise(search, &mut walks[1], normal()).unwrap();
    walks.map(|mut walk| {
        assert!(walk.1.windows(2).all(|pair| pair[1].1 <= pair[0].1), "the loss never rises");
        walk.1.pop().unwrap().0
    })
}

#[track_caller]
fn assert_near(got: &[f64], want: &[f64], tolerance: f64) {
    assert!(
        got.iter().zip(want).all(|(got, want)| (got - want).abs() < tolerance),
        "{got:?} is not {want:?}"
    );
}

#[test]
fn descent_takes_the_steps_of_optax() {
    // Optax in double precision: 20 updates at a learning rate of 0.001 for SGD, and else 0.05.
    let cases = [
        (Descent::new(Rule::Sgd, 0.0), [-1.013561220753, 1.035294053035]),
        (Descent { b1: 0.8, ..Descent::new(Rule::Sgd, 0.0) }, [-0.836965260071, 0.750666179806]),
        (Descent::new(Rule::Adam, 0.0), [-1.059539571418, 1.066005166999]),
        (Descent::new(Rule::Adam, 1e-4), [-1.059469035435, 1.065853141399]),
        (Descent::new(Rule::Adamax, 0.0), [-1.062246859367, 1.105763860217]),
        (Descent::new(Rule::Adamax, 1e-4), [-1.062166274194, 1.105617116925]),
    ];
    for (descent, want) in cases {
        let mut walk = Walk(rosenbrock, Vec::new());
        let learning_rate = if descent.rule == Rule::Sgd { 1e-3 } else { 0.05 };
        Descent { learning_rate, ..descent }.minimise(&search(&[-1.2, 1.0], OPEN, 20), &mut walk).unwrap();
        assert_eq!(walk.1.len(), 21);
        assert_near(&walk.1[20].0, &want, 1e-8);
    }
}

#[test]
fn a_curved_valley_is_followed_to_its_end() {
    for found in both(rosenbrock, &search(&[-1.2, 1.0, 0.3], OPEN, 400)) {
        assert_near(&found, &[1.0; 3], 1e-5);
    }
}

#[test]
fn a_minimum_on_a_bound_is_found() {
    for bounds in [(-2.0, 0.5), (f64::NEG_INFINITY, 0.5)] {
        for found in both(rosenbrock, &search(&[-1.2, 0.5], bounds, 400)) {
            assert_near(&found, &[0.5, 0.25], 1e-5);
        }
    }
}

#[test]
fn a_region_of_nan_is_avoided_or_ends_the_descent() {
    let cliff: Function = |x| x[0] - 0.01 * x[0].ln();
    for found in both(cliff, &search(&[3.0], OPEN, 100)) {
        assert_near(&found, &[0.01], 1e-5);
    }
    let descent = Descent { learning_rate: 1.0, ..Descent::new(Rule::Sgd, 0.0) };
    let mut walk = Walk(cliff, Vec::new());
    assert_eq!(descent.minimise(&search(&[2.5], OPEN, 100), &mut walk), Ok(Ending::NotFinite));
    assert_eq!(walk.1.len(), 3);
}

#[test]
fn cmaes_leaves_a_plateau() {
    let mut walk = Walk(|x| (x[0] - 3.0).abs().min(1.0), Vec::new());
    Cmaes { sigma: 0.01, ..Cmaes::new(1) }
        .minimise(&search(&[0.0], (-5.0, 5.0), 80), &mut walk, normal())
        .unwrap();
    assert_near(&walk.1.pop().unwrap().0, &[3.0], 1e-4);
}

#[test]
fn lbfgs_moves_a_coordinate_of_a_tiny_scale() {
    let mut search = search(&[1e-9, 3.0], OPEN, 100);
    search.ranges[0].scale = 1e-9;
    let mut walk = Walk(|x| (x[0] - 2.0).powi(2) + (x[1] - 1.0).powi(2), Vec::new());
    Lbfgs::default().minimise(&search, &mut walk).unwrap();
    assert_near(&walk.1.pop().unwrap().0, &[2.0, 1.0], 1e-6);
}

#[test]
fn cmaes_needs_no_finite_start() {
    let mut walk = Walk(|x| x[0] - x[0].ln(), Vec::new());
    Cmaes::new(1).minimise(&search(&[-0.1], OPEN, 60), &mut walk, normal()).unwrap();
    assert_near(&walk.1.pop().unwrap().0, &[1.0], 1e-4);
}
