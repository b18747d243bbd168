//! A model enters, as it was written; its equations leave as LaTeX.

use saltate_expr::{Argument, Form, Infix, Prefix, Subscript, Syntax, parse};
use saltate_spec::{Dynamics, Equation, When};

const GREEK: [&str; 33] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
    "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "Gamma", "Delta",
    "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega",
];
const OPERATORS: [&str; 11] = ["exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max"];

/// An `aligned` environment with a line for each state, derived value, function and assignment.
pub fn render(model: &Dynamics) -> String {
    let mut lines = Vec::new();
    for state in &model.states {
        let own = name(&state.name);
        let left = match (model.discrete, state.second_order) {
            (true, _) => format!("{own}(t + 1)"),
            (_, true) => format!(r"\frac{{d^2 {own}}}{{dt^2}}"),
            _ => format!(r"\frac{{d {own}}}{{dt}}"),
        };
        lines.extend(state.equation.iter().map(|right| format!("{left} &= {}", equation(right))));
    }
    for derived in model.derived_variables.iter().chain(&model.derived_parameters) {
        lines.push(format!("{} &= {}", name(&derived.name), equation(&derived.equation)));
    }
    for function in &model.functions {
        let arguments: Vec<_> = function.body.arguments.iter().map(|argument| name(&argument.name)).collect();
        let left = format!("{}({})", name(&function.name), arguments.join(", "));
        lines.extend(function.body.equation.iter().map(|right| format!("{left} &= {}", equation(right))));
    }
    for reset in &model.events.resets {
        let when = match &reset.when {
            When::Discrete(condition) => equation(condition),
            When::Continuous(level) => format!("{} = 0", equation(level)),
            When::PresetTimes(times) => {
                format!(
                    r"t \in \{{{}\}}",
                    times.iter().map(|&time| number(time).text).collect::<Vec<_>>().join(", ")
                )
            }
        };
        for assignment in &reset.affect {
            let target = name(&assignment.target);
            let value = formula(&assignment.value);
            lines.push(format!(r"{target} &\leftarrow {value} \quad \text{{if }} {when}"));
        }
    }
    format!("\\begin{{aligned}}\n{}\n\\end{{aligned}}", lines.join(" \\\\\n"))
}

fn equation(equation: &Equation) -> String {
    let otherwise = equation.rhs.as_ref().map_or("0".into(), |rhs| formula(rhs));
    if equation.conditionals.is_empty() {
        return otherwise;
    }
    let listed =
        equation.conditionals.iter().map(|case| (formula(&case.expression), formula(&case.condition)));
    cases(listed.chain([(otherwise, name("True"))]))
}

/// Values and their conditions, up to the first that always holds.
fn cases(all: impl Iterator<Item = (String, String)>) -> String {
    let mut lines = Vec::new();
    for (value, condition) in all {
        if [name("True"), name("true")].contains(&condition) {
            lines.push(format!(r"{value} & \text{{otherwise}}"));
            break;
        }
        lines.push(format!(r"{value} & \text{{if }} {condition}"));
    }
    format!(r"\begin{{cases}} {} \end{{cases}}", lines.join(r" \\ "))
}

fn formula(written: &str) -> String {
    parse(written).map_or_else(|_| text(written), |syntax| expression(&syntax).text)
}

/// MathJax and LaTeX disagree on escapes within text, so what would need one is left out.
fn text(written: &str) -> String {
    format!(r"\text{{{}}}", written.replace(|letter| r"\{}$&#^_%~<>".contains(letter), " "))
}

fn name(written: &str) -> String {
    let word = |word: &str| match word {
        _ if GREEK.contains(&word) => format!(r"\{word}"),
        _ if !word.chars().all(char::is_alphanumeric) => text(word),
        _ if word.chars().count() == 1 || word.chars().all(char::is_numeric) => word.to_owned(),
        _ => format!(r"\mathrm{{{word}}}"),
    };
    let mut words: Vec<&str> = written.split('_').filter(|word| !word.is_empty()).collect();
    if let [only] = words[..] {
        let stem = only.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if !stem.is_empty() && stem != only {
            words = vec![stem, &only[stem.len()..]];
        }
    }
    match &words[..] {
        [] => text(written),
        [only] => word(only),
        [stem, rest @ ..] => {
            format!("{}_{{{}}}", word(stem), rest.iter().map(|own| word(own)).collect::<Vec<_>>().join(","))
        }
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    /// Starts with a sign, so it needs brackets after an operator.
    Signed,
    Product,
    Power,
    Atom,
}

struct Printed {
    text: String,
    binding: Binding,
}

impl Printed {
    fn atom(text: String) -> Self {
        Self { text, binding: Binding::Atom }
    }

    fn at_least(&self, binding: Binding) -> String {
        if self.binding >= binding { self.text.clone() } else { format!(r"\left({}\right)", self.text) }
    }
}

fn number(value: f64) -> Printed {
    let plain = format!("{value:?}");
    match plain.split_once('e') {
        Some((digits, power)) => {
            Printed { text: format!(r"{digits} \cdot 10^{{{power}}}"), binding: Binding::Product }
        }
        None => Printed::atom(plain.strip_suffix(".0").unwrap_or(&plain).to_owned()),
    }
}

fn listed<'a>(items: impl IntoIterator<Item = &'a Syntax>) -> String {
    items.into_iter().map(|item| expression(item).text).collect::<Vec<_>>().join(", ")
}

fn expression(syntax: &Syntax) -> Printed {
    Printed::atom(match &syntax.form {
        Form::Number(value) => return number(*value),
        Form::Name(own) if own == "oo" => r"\infty".into(),
        Form::Name(own) => name(own),
        Form::Text(own) => text(own),
        Form::Prefix(prefix, operand) => {
            let sign = if *prefix == Prefix::Negate { "-" } else { r"\neg " };
            let text = format!("{sign}{}", expression(operand).at_least(Binding::Product));
            return Printed { text, binding: Binding::Signed };
        }
        Form::Chain(first, rest) => {
            let join = |left, (operator, right): &(Infix, Syntax)| infix(left, *operator, expression(right));
            return rest.iter().fold(expression(first), join);
        }
        Form::Call(callee, arguments) => call(callee, arguments),
        Form::Index(array, subscripts) => {
            let each = subscripts.iter().map(|subscript| match subscript {
                Subscript::At(at) => expression(at).text,
                _ => ":".into(),
            });
            format!("{}[{}]", expression(array).at_least(Binding::Atom), each.collect::<Vec<_>>().join(", "))
        }
        Form::Attribute(owner, own) => format!("{}.{}", expression(owner).at_least(Binding::Atom), name(own)),
        Form::Tuple(items) => format!(r"\left({}\right)", listed(items)),
        Form::List(items) => format!(r"\left[{}\right]", listed(items)),
        Form::Choice(parts) => {
            let [taken, condition, otherwise] = parts.each_ref().map(|part| expression(part).text);
            format!(r"\left({taken} \text{{ if }} {condition} \text{{ else }} {otherwise}\right)")
        }
        Form::Lambda(own, body) => format!(r"{} \mapsto {}", name(own), expression(body).text),
    })
}

fn infix(a: Printed, operator: Infix, b: Printed) -> Printed {
    use Binding::*;
    let after_sum = if b.binding == Signed { Product } else { Signed };
    let (symbol, binding, left, right) = match operator {
        Infix::Divide => {
            return Printed { text: format!(r"\frac{{{}}}{{{}}}", a.text, b.text), binding: Power };
        }
        Infix::FloorDivide => {
            return Printed::atom(format!(r"\left\lfloor {} \right\rfloor", infix(a, Infix::Divide, b).text));
        }
        Infix::Power => {
            return Printed { text: format!("{}^{{{}}}", a.at_least(Atom), b.text), binding: Power };
        }
        Infix::Or => (r"\lor", Or, Or, And),
        Infix::And => (r"\land", And, And, Comparison),
        Infix::Less => ("<", Comparison, Sum, Sum),
        Infix::LessEqual => (r"\le", Comparison, Sum, Sum),
        Infix::Greater => (">", Comparison, Sum, Sum),
        Infix::GreaterEqual => (r"\ge", Comparison, Sum, Sum),
        Infix::Equal => ("=", Comparison, Sum, Sum),
        Infix::NotEqual => (r"\ne", Comparison, Sum, Sum),
        Infix::Add => ("+", Sum, Sum, after_sum),
        Infix::Subtract => ("-", Sum, Sum, after_sum),
        Infix::Modulo => (r"\bmod", Comparison, Product, Power),
        Infix::Multiply | Infix::MatMul => {
            let needs_dot =
                b.text.starts_with(|letter: char| letter.is_ascii_digit()) || b.text.starts_with(r"\frac");
            let binding = if a.binding == Signed { Signed } else { Product };
            (if needs_dot { r"\cdot" } else { r"\," }, binding, Signed, Product)
        }
    };
    Printed { text: format!("{} {symbol} {}", a.at_least(left), b.at_least(right)), binding }
}

fn call(callee: &Syntax, arguments: &[Argument]) -> String {
    let values: Vec<&Syntax> = arguments.iter().map(|argument| &argument.value).collect();
    let case = |pair: &&Syntax| match &pair.form {
        Form::Tuple(pair) if pair.len() == 2 => Some((expression(&pair[0]).text, expression(&pair[1]).text)),
        _ => None,
    };
    let function = match (callee.name(), &values[..]) {
        (Some("sqrt"), [x]) => return format!(r"\sqrt{{{}}}", expression(x).text),
        (Some("abs" | "Abs"), [x]) => return format!(r"\left|{}\right|", expression(x).text),
        (Some("where"), [condition, a, b]) => {
            let both = [(expression(a).text, expression(condition).text), (expression(b).text, name("True"))];
            return cases(both.into_iter());
        }
        (Some("Piecewise"), pairs) => match pairs.iter().map(case).collect::<Option<Vec<_>>>() {
            Some(all) => return cases(all.into_iter()),
            None => name("Piecewise"),
        },
        (Some(own @ ("Min" | "Max")), _) => format!(r"\{}", own.to_lowercase()),
        (Some(own), _) if OPERATORS.contains(&own) => format!(r"\{own}"),
        _ => expression(callee).text,
    };
    format!(r"{function}\left({}\right)", listed(values))
}

#[cfg(test)]
mod tests {
    #[test]
    fn brackets_keep_the_meaning() {
        for (written, expected) in [
            ("a - (b - c)", r"a - \left(b - c\right)"),
            ("-(a + b)*2", r"-\left(a + b\right) \cdot 2"),
            ("a*-b + -c", r"a \, \left(-b\right) + \left(-c\right)"),
            ("(-x)**2/(tau_m + 1e-9)", r"\frac{\left(-x\right)^{2}}{\tau_{m} + 1 \cdot 10^{-9}}"),
            ("(a/b)**y1", r"\left(\frac{a}{b}\right)^{y_{1}}"),
            ("exp(gain) + x % 2", r"\exp\left(\mathrm{gain}\right) + \left(x \bmod 2\right)"),
            ("where(x > 0, x, 0)", r"\begin{cases} x & \text{if } x > 0 \\ 0 & \text{otherwise} \end{cases}"),
            ("$\\href{", r"\text{  href }"),
        ] {
            assert_eq!(super::formula(written), expected);
        }
    }
}
