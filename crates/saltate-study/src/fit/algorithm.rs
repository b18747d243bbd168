//! A stage's `algorithm`, `learning_rate` and `hyperparameters`, checked.

use saltate_plan::{Law, Seed, Seeding, Stream};
use saltate_spec::{Argument, Literal, Problems, Stage};

use crate::optimise::{Cmaes, Descent, Ending, Lbfgs, LossFunction, Rule, Search};

const NAMES: [&str; 7] = ["adam", "adamw", "adamax", "adamaxw", "sgd", "lbfgs", "cmaes"];
const WEIGHT_DECAY: f64 = 1e-4;
/// CMA-ES factorises a matrix of this size at each generation.
const MOST_FOR_CMAES: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub(super) enum Algorithm {
    Descent(Descent),
    Lbfgs(Lbfgs),
    /// With its own seed, if it has one.
    Cmaes(Cmaes, Option<u64>),
}

/// What a hyperparameter must be, in words and as a test.
type Condition = (&'static str, fn(f64) -> bool);
const DECAY: Condition = ("at least 0 and below 1", |value| (0.0..1.0).contains(&value));
const POSITIVE: Condition = ("positive", |value| value > 0.0 && value.is_finite());
const NOT_NEGATIVE: Condition = ("0 or more", |value| value >= 0.0 && value.is_finite());
const WHOLE: Condition = ("a whole number from 0", |value| value >= 0.0 && value.fract() == 0.0);
const MEMORY: Condition =
    ("a whole number from 1 to 1000", |value| (1.0..=1e3).contains(&value) && value.fract() == 0.0);
const POPULATION: Condition =
    ("a whole number from 4 to 10000", |value| (4.0..=1e4).contains(&value) && value.fract() == 0.0);

struct Hyperparameters<'a> {
    given: &'a [Argument],
    known: Vec<&'static str>,
    problems: &'a mut Problems,
}

impl Hyperparameters<'_> {
    fn get(&mut self, name: &'static str, condition: Condition) -> Option<f64> {
        let (words, holds) = condition;
        self.known.push(name);
        let argument = self.given.iter().rfind(|argument| argument.name == name)?;
        match argument.value.as_deref() {
            Some(&Literal::Number(value)) if holds(value) => return Some(value),
            _ => self.problems.error(&argument.place, format!("the value of `{name}` must be {words}")),
        };
        None
    }

    fn descent(&mut self, rule: Rule, decays: bool) -> Descent {
        let mut descent = Descent::new(rule, 0.0);
        if rule == Rule::Sgd {
            descent.b1 = self.get("momentum", DECAY).unwrap_or(descent.b1);
        } else {
            descent.b1 = self.get("b1", DECAY).unwrap_or(descent.b1);
            descent.b2 = self.get("b2", DECAY).unwrap_or(descent.b2);
            descent.eps = self.get("eps", POSITIVE).unwrap_or(descent.eps);
        }
        if decays {
            descent.weight_decay = self.get("weight_decay", NOT_NEGATIVE).unwrap_or(WEIGHT_DECAY);
        }
        descent
    }
}

pub(super) fn name_of(stage: &Stage) -> String {
    stage.algorithm.as_ref().map_or("adam".into(), |name| name.to_lowercase().replace(['-', '_'], ""))
}

impl Algorithm {
    /// For a stage with this many coordinates.
    pub(super) fn new(stage: &Stage, count: usize, problems: &mut Problems) -> Option<Self> {
        let name = name_of(stage);
        let place = stage.algorithm.as_ref().map_or(&stage.place, |name| &name.place);
        let mut given = Hyperparameters { given: &stage.hyperparameters, known: Vec::new(), problems };
        let mut algorithm = match name.as_str() {
            "adam" | "adamw" => Self::Descent(given.descent(Rule::Adam, name == "adamw")),
            "adamax" | "adamaxw" => Self::Descent(given.descent(Rule::Adamax, name == "adamaxw")),
            "sgd" => Self::Descent(given.descent(Rule::Sgd, false)),
            "lbfgs" => {
                let usual = Lbfgs::default();
                let memory = given.get("memory_size", MEMORY).map_or(usual.memory, |size| size as usize);
                Self::Lbfgs(Lbfgs {
                    memory,
                    tolerance: given.get("tolerance", NOT_NEGATIVE).unwrap_or(usual.tolerance),
                })
            }
            "cmaes" if count > MOST_FOR_CMAES => {
                let message =
                    format!("`cmaes` takes at most {MOST_FOR_CMAES} free values, and this stage has {count}");
                problems.error(place, message).help("free fewer, or use `lbfgs`");
                return None;
            }
            "cmaes" => {
                let usual = Cmaes::new(count);
                let population =
                    given.get("population_size", POPULATION).map_or(usual.population, |size| size as usize);
                let cmaes = Cmaes { population, sigma: given.get("sigma", POSITIVE).unwrap_or(usual.sigma) };
                Self::Cmaes(cmaes, given.get("seed", WHOLE).map(|seed| seed as u64))
            }
            _ => {
                let message = format!("unknown algorithm `{}`", stage.algorithm.as_ref()?);
                problems
                    .error(place, message)
                    .suggest(&name, NAMES)
                    .help(format!("use one of: {}", NAMES.join(", ")));
                return None;
            }
        };
        let known = given.known;
        for argument in
            stage.hyperparameters.iter().filter(|argument| !known.contains(&argument.name.as_str()))
        {
            problems
                .error(&argument.place, format!("`{name}` has no hyperparameter `{}`", argument.name))
                .help(format!("it has: {}", known.join(", ")));
        }
        match (&stage.learning_rate, &mut algorithm) {
            (None, _) => {}
            (Some(rate), Self::Descent(descent)) if POSITIVE.1(rate.value) => {
                descent.learning_rate = rate.value
            }
            (Some(rate), Self::Descent(_)) => {
                problems.error(&rate.place, "`learning_rate` must be positive");
            }
            (Some(rate), _) => {
                problems
                    .warning(&rate.place, format!("`{name}` has no `learning_rate`: it finds its own steps"));
            }
        }
        Some(algorithm)
    }

    pub(super) fn minimise<L: LossFunction>(
        &self,
        search: &Search,
        seed: Seed,
        function: &mut L,
    ) -> Result<Ending, L::Error> {
        match self {
            Self::Descent(descent) => descent.minimise(search, function),
            Self::Lbfgs(lbfgs) => lbfgs.minimise(search, function),
            Self::Cmaes(cmaes, own_seed) => {
                let stream =
                    Stream::named("cmaes", Law::Normal, own_seed.map_or(Seeding::FromRun, Seeding::Fixed));
                let mut draws =
                    (0u64..).map(|at| stream.draw(seed, (at >> 24) as u32, at as usize & 0xff_ffff));
                cmaes.minimise(search, function, || draws.next().expect("the draws never end"))
            }
        }
    }
}
