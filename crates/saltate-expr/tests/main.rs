use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use saltate_expr::{Expr, Graph, Node, Scope, Var, parse, print, resolve, simplify, tangents};

/// The first three vary; the others are parameters.
const NAMES: [&str; 6] = ["x", "y", "z", "a", "b", "k"];

struct Names;

impl Scope for Names {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Option<Expr> {
        NAMES.iter().position(|known| *known == name).map(|at| graph.var(Var(at as u32)))
    }

    fn names(&self) -> Vec<String> {
        NAMES.map(String::from).into()
    }
}

fn read(graph: &mut Graph, text: &str) -> Expr {
    resolve(graph, &parse(text).unwrap(), &mut Names).unwrap()
}

fn show(graph: &Graph, expr: Expr) -> String {
    print(graph, expr, |var| NAMES[var.index()].into())
}

fn evaluate(graph: &Graph, expr: Expr, values: [f64; 6]) -> f64 {
    graph.evaluator(&[expr]).evaluate(|var| values[var.index()]).next().unwrap()
}

fn simplified(text: &str, values: [f64; 6]) -> (Graph, Expr) {
    let mut graph = Graph::default();
    let root = read(&mut graph, text);
    let value = simplify(&mut graph, &[root], &|var| (var.0 >= 3).then(|| [values[var.index()]].into()))
        .roots[0]
        .value;
    (graph, value)
}

fn simplified_value(text: &str, values: [f64; 6]) -> f64 {
    let (graph, root) = simplified(text, values);
    evaluate(&graph, root, values)
}

fn fault(text: &str) -> String {
    let fault = match parse(text) {
        Ok(syntax) => resolve(&mut Graph::default(), &syntax, &mut Names).unwrap_err().remove(0),
        Err(fault) => fault,
    };
    format!("{} | {} | {}", &text[fault.span], fault.message, fault.help.unwrap_or_default())
}

#[test]
fn operators_bind_as_in_python() {
    for (text, value) in [
        ("-2**2", -4.0),
        ("2**3**2", 512.0),
        ("2^-1*4", 2.0),
        ("-1 % 3", 2.0),
        ("1 - 2 - 3", -4.0),
        ("8/4/2", 1.0),
        ("(1 + 2)*3 + .5e1 + 2.", 16.0),
        ("1.lt.2 .and. not 3 < 2 | 0", 1.0),
        ("~1 == 2", 1.0),
        ("3 − 1e−1*10", 2.0),
        ("(-2)**3", -8.0),
        ("log(8, 2) + Heaviside(0) + Piecewise((log(-1), False), (1, True))", 4.5),
    ] {
        let mut graph = Graph::default();
        let root = read(&mut graph, text);
        assert_eq!(graph.as_constant(root), Some(value), "{text}");
    }
}

#[test]
fn mistakes_have_a_place_and_a_fix() {
    assert_eq!(fault("a*(x + 1"), "( | this bracket is never closed | add a `)`");
    assert_eq!(fault("2x"), "x | unexpected `x` | an operator is missing; a product needs its `*`");
    assert_eq!(fault("a(x + 1)"), "a | unknown function `a` | for a product, write `a*(...)`");
    assert_eq!(fault("1 + tahn(x)"), "tahn | unknown function `tahn` | did you mean `tanh`?");
    assert_eq!(fault("x +"), "+ | the expression ends too soon | add the missing operand");
    assert_eq!(fault("exp(x, y)"), "exp | `exp` takes 1 argument, not 2 | ");
    assert!(fault("a < x < b").contains("cannot be chained"));
    for deep in ["(".repeat(10_000), "-".repeat(10_000) + "x", "x**".repeat(10_000) + "x"] {
        assert!(fault(&deep).contains("nests more than"));
    }
}

#[test]
fn a_long_sum_needs_no_deep_stack() {
    let text: Vec<String> = (1..=20_000).map(|n| format!("sin({n}*x)")).collect();
    let expected: f64 = (1..=20_000).map(|n| (f64::from(n) * 0.5).sin()).sum();
    assert!((simplified_value(&text.join("+"), [0.5; 6]) - expected).abs() < 1e-9);
}

#[test]
fn terms_and_factors_are_collected() {
    for (text, expected) in [
        ("2*x + 3*x", "5*x"),
        ("a*x + b*x", "(a + b)*x"),
        ("a*x*b/k", "a*b/k*x"),
        ("x*y - y*x + z", "z"),
        ("a*x - a*y", "a*(x - y)"),
        ("a*x**3 + b*x**2 + k*x + y", "fma(x*x, fma(a, x, b), fma(k, x, y))"),
        ("0*x + y", "y"),
        ("0*log(x)", "0*log(x)"),
        ("floor(x/a)", "floor(x/a)"),
    ] {
        let (graph, root) = simplified(text, [1.5; 6]);
        assert_eq!(show(&graph, root), expected, "{text}");
    }
}

#[test]
fn nothing_finite_is_lost() {
    for (text, values, expected) in [
        ("sqrt(x*x - y*y)", [0.1, 0.1, 0.0, 0.0, 0.0, 0.0], 0.0),
        ("floor(x/a)", [49.0, 0.0, 0.0, 49.0, 0.0, 0.0], 1.0),
        ("(x - a) + b*y", [1e16, 1.0, 0.0, 1e16, 0.25, 0.0], 0.25),
        ("b*y + (x - a)", [1e16, 1.0, 0.0, 1e16, 0.25, 0.0], 0.25),
        ("a*x*b", [2f64.powi(-700), 0.0, 0.0, 2f64.powi(700), 2f64.powi(700), 0.0], 2f64.powi(700)),
        ("1/(1 + exp(x))", [1000.0; 6], 0.0),
        ("x/(1 - exp(-x/k))", [2.0, 0.0, 0.0, 0.0, 0.0, 0.0], 2.0),
    ] {
        assert_eq!(simplified_value(text, values), expected, "{text}");
    }
}

#[test]
fn quotients_have_no_hole() {
    let bernoulli = |z: f64| if z == 0.0 { 1.0 } else { z / z.exp_m1() };
    for offset in [0.0, 1e-13, -1e-9, 3e-6, 2e-3, -0.7, 25.0] {
        let x = -40.0 + offset;
        let gate = bernoulli(-(x + 40.0) / 10.0);
        for text in [
            "0.1*(x + 40)/(1 - exp(-(x + 40)/10))",
            "-0.1*(x + 40)/(exp(-(x + 40)/10) - 1)",
            "(0.1*x + 4)/(1 - exp(-x/10 - 4))",
            "(x - a)/k*(1/(-exp((a - x)/k) + 1))",
            "0.1*(x - a)/(1 - E**(-(b + b)*(x - a)))",
            "1/((1 - exp(-(x - a)/k))/(x - a))/k",
        ] {
            let value = simplified_value(text, [x, 0.0, 0.0, -40.0, 0.05, 10.0]);
            assert!((value / gate - 1.0).abs() < 3e-15, "{text} at {offset}: {value}, not {gate}");
        }
    }
    assert_eq!(simplified_value("sin(a*x)/x", [0.0, 0.0, 0.0, 2.0, 0.0, 0.0]), 2.0);
}

fn expression(functions: &'static [&'static str]) -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["x", "y", "z", "x", "a", "b", "k", "1", "2", "0.3", "7.5"][..]);
    leaf.prop_map(String::from).prop_recursive(6, 48, 2, move |inner| {
        let operator = prop::sample::select(&["+", "-", "+", "-", "*", "*", "/"][..]);
        prop_oneof![
            6 => (inner.clone(), operator, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            2 => (prop::sample::select(functions), inner.clone(), inner)
                .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b)),
        ]
    })
}

const SMOOTH: &[&str] = &[
    "(-A)",
    "(A**2)",
    "(A**3)",
    "sin(A)",
    "cos(A)",
    "tanh(A)",
    "exp(sin(A))",
    "atan(A)",
    "erf(A)",
    "asinh(A)",
    "sqrt(1 + A**2)",
    "log(2 + cos(A))",
    "((2 + sin(A))**cos(B))",
    "atan2(A, 3 + sin(B))",
];
const ANY: &[&str] = &[
    "(-A)",
    "(A**2)",
    "(A**-3)",
    "(A**B)",
    "sin(A)",
    "exp(A)",
    "sqrt(A)",
    "log(A)",
    "abs(A)",
    "floor(A)",
    "(A % B)",
    "where(A < B, x, B)",
    "Min(A, B)",
    "((A >= B) & (x != A) | ~B)",
    "(A/(1 - exp(-k*A)))",
];

/// How far rounding can move the value: each operation's error, pushed through to the root.
fn rounding_error(graph: &Graph, root: Expr, values: [f64; 6]) -> f64 {
    let exact = evaluate(graph, root, values);
    let order = graph.reachable(&[root]);
    let moved = |nudged: Expr, by: f64| {
        let mut results = vec![0.0; graph.nodes().len()];
        for &expr in &order {
            let value =
                graph.node(expr).evaluate(|var| values[var.index()], |operand| results[operand.index()]);
            results[expr.index()] = if expr == nudged { value * by } else { value };
        }
        (results[root.index()] - exact).abs()
    };
    let inner = order.iter().filter(|&&expr| !matches!(graph.node(expr), Node::Const(_) | Node::Var(_)));
    inner.map(|&expr| moved(expr, 1.0 + 2e-15).max(moved(expr, 1.0 - 2e-15))).sum()
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn printed_text_parses_back(text in expression(ANY)) {
        let mut graph = Graph::default();
        let root = read(&mut graph, &text);
        let printed = show(&graph, root);
        prop_assert_eq!(read(&mut graph, &printed), root, "{}", printed);
    }

    #[test]
    fn simplifying_changes_only_rounding(text in expression(ANY), values in prop::array::uniform6(-3.0..3.0)) {
        let mut graph = Graph::default();
        let root = read(&mut graph, &text);
        let inner_values: Vec<f64> = graph.reachable(&[root]).iter().map(|&e| evaluate(&graph, e, values)).collect();
        let before = evaluate(&graph, root, values);
        let after = simplified_value(&text, values);
        if inner_values.iter().all(|value| value.is_finite()) {
            let allowed = 8.0 * rounding_error(&graph, root, values) + 1e-14;
            prop_assert!(allowed.is_nan() || (after - before).abs() <= allowed, "{before} became {after}");
        }
    }

    #[test]
    fn tangents_match_differences(text in expression(SMOOTH), values in prop::array::uniform6(0.5..2.0)) {
        let (mut graph, root) = simplified(&text, values);
        let one = graph.constant(1.0);
        let tangent = tangents(&mut graph, &[root], |var| (var.0 == 0).then_some(one))[0];
        let difference = |h: f64| {
            let at = |shift| evaluate(&graph, root, [values[0] + shift, values[1], values[2], values[3], values[4], values[5]]);
            (at(h) - at(-h)) / (2.0 * h)
        };
        let fine = difference(1e-6);
        let coarse = difference(1e-5);
        let ordinary = graph.reachable(&[root]).iter().all(|&e| evaluate(&graph, e, values).abs() < 1e4);
        if ordinary && (fine - coarse).abs() < 1e-5 {
            let exact = evaluate(&graph, tangent, values);
            prop_assert!((exact - fine).abs() < 1e-4 * (1.0 + fine.abs()), "{exact} against {fine}");
        }
    }
}
