//! Text to [`Syntax`], by the grammar in `grammar/expression.pest`.

use std::sync::LazyLock;

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use crate::syntax::{Argument, Fault, Form, Infix, Prefix, Span, Subscript, Syntax};

/// How deep brackets, signs and powers may nest in one expression.
pub const MAX_NESTING: usize = 100;
/// The parser takes some hundred bytes of memory for each byte of text.
const MAX_BYTES: usize = 1 << 20;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../../../grammar/expression.pest"]
    pub(super) struct Grammar;
}
use grammar::{Grammar, Rule};

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new()
        .op(Op::postfix(Rule::choice))
        .op(left(Rule::or))
        .op(left(Rule::and))
        .op(Op::prefix(Rule::not))
        .op(left(Rule::less)
            | left(Rule::less_equal)
            | left(Rule::greater)
            | left(Rule::greater_equal)
            | left(Rule::equal)
            | left(Rule::not_equal))
        .op(left(Rule::add) | left(Rule::subtract))
        .op(left(Rule::multiply)
            | left(Rule::divide)
            | left(Rule::floor_divide)
            | left(Rule::modulo)
            | left(Rule::matmul))
        .op(Op::prefix(Rule::negate) | Op::prefix(Rule::affirm))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::postfix(Rule::call) | Op::postfix(Rule::index) | Op::postfix(Rule::attribute))
});

pub fn parse(text: &str) -> Result<Syntax, Fault> {
    if text.len() > MAX_BYTES {
        let fault = Fault::new(
            &(0..0),
            format!("the expression is longer than the limit of {} MiB", MAX_BYTES >> 20),
        );
        return Err(fault.help("name its parts as derived variables"));
    }
    check_brackets(text)?;
    let mut pairs = Grammar::parse(Rule::formula, text).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        explain(text, at)
    })?;
    expression(pairs.next().expect("a formula holds an expression"), 0)
}

/// This runs before the grammar, which recurses for each bracket and cannot tell which one was left open.
fn check_brackets(text: &str) -> Result<(), Fault> {
    let mut open: Vec<(usize, char)> = Vec::new();
    let mut quote = None;
    for (at, letter) in text.char_indices() {
        let here = at..at + 1;
        match letter {
            _ if quote == Some(letter) => quote = None,
            _ if quote.is_some() => {}
            '\'' | '"' => quote = Some(letter),
            '(' | '[' if open.len() == MAX_NESTING => return Err(too_deep(&here)),
            '(' => open.push((at, ')')),
            '[' => open.push((at, ']')),
            ')' | ']' if open.pop().is_none_or(|(_, closer)| closer != letter) => {
                return Err(Fault::new(&here, format!("this `{letter}` closes nothing"))
                    .help("remove it, or add its opening bracket"));
            }
            _ => {}
        }
    }
    match open.pop() {
        Some((at, closer)) if quote.is_none() => {
            Err(Fault::new(&(at..at + 1), "this bracket is never closed").help(format!("add a `{closer}`")))
        }
        _ => Ok(()),
    }
}

fn too_deep(span: &Span) -> Fault {
    Fault::new(span, format!("the expression nests more than {MAX_NESTING} deep"))
        .help("move a part of it into a derived variable")
}

/// The mistake that made the grammar stop at byte `at`.
fn explain(text: &str, at: usize) -> Fault {
    let Some(found) = text[at..].chars().next() else {
        return match text.trim_end().char_indices().next_back() {
            Some((last, _)) => Fault::new(&(last..text.trim_end().len()), "the expression ends too soon")
                .help("add the missing operand"),
            None => Fault::new(&(0..0), "the expression is empty"),
        };
    };
    let fault = Fault::new(&(at..at + found.len_utf8()), format!("unexpected `{}`", found.escape_debug()));
    let before = text[..at].trim_end().chars().next_back();
    let follows_operand = before.is_some_and(|c| c.is_alphanumeric() || matches!(c, ')' | ']' | '_' | '.'));
    match found {
        '=' => fault.help("write only the right-hand side; to compare, write `==`"),
        ',' if before.is_some_and(|c| c.is_ascii_digit()) => {
            fault.help("write decimals with a point, as in `0.5`")
        }
        '&' | '|' if before == Some(found) => fault.help(format!("write a single `{found}`")),
        '“' | '”' | '„' | '‘' | '’' => fault.help("YAML knows only straight quotes, `\"` and `'`"),
        '²' | '³' => fault.help("write powers as `x**2`"),
        _ if follows_operand && found.is_alphanumeric() => {
            fault.help("an operator is missing; a product needs its `*`")
        }
        _ => fault,
    }
}

/// An operand on its way through the precedence parser.
struct Operand {
    syntax: Syntax,
    is_bare_comparison: bool,
}

fn operand(form: Form, span: Span) -> Result<Operand, Fault> {
    Ok(Operand { syntax: Syntax { form, span }, is_bare_comparison: false })
}

fn span(pair: &Pair<Rule>) -> Span {
    pair.as_span().start()..pair.as_span().end()
}

fn expression(pair: Pair<Rule>, depth: usize) -> Result<Syntax, Fault> {
    let depth = depth + operator_nesting(&pair);
    if depth > 2 * MAX_NESTING {
        return Err(too_deep(&span(&pair)));
    }
    let parsed = PRECEDENCE
        .map_primary(|pair| primary(pair, depth))
        .map_prefix(|operator, inner| {
            let inner = inner?.syntax;
            let span = span(&operator).start..inner.span.end;
            match operator.as_rule() {
                Rule::affirm => operand(inner.form, span),
                Rule::negate => operand(Form::Prefix(Prefix::Negate, inner.into()), span),
                _ => operand(Form::Prefix(Prefix::Not, inner.into()), span),
            }
        })
        .map_postfix(|inner, operator| postfix(inner?.syntax, operator, depth))
        .map_infix(|left, operator, right| chain(left?, &operator, right?.syntax))
        .parse(pair.into_inner())?;
    Ok(parsed.syntax)
}

/// A bound on how deep the operators of one flat expression nest.
fn operator_nesting(expression: &Pair<Rule>) -> usize {
    // A `not` stays open until the next `and` or `or`. Signs, powers and postfixes end at any other operator.
    let mut negations = 0;
    let mut tight = 0;
    let mut deepest = 0;
    for pair in expression.clone().into_inner() {
        match pair.as_rule() {
            Rule::and | Rule::or => {
                negations = 0;
                tight = 0;
            }
            Rule::not => {
                negations += tight + 1;
                tight = 0;
            }
            Rule::power | Rule::negate | Rule::affirm | Rule::call | Rule::index | Rule::attribute => {
                tight += 1
            }
            Rule::number | Rule::name | Rule::text | Rule::brackets | Rule::list => {}
            _ => tight = 0,
        }
        deepest = deepest.max(negations + tight);
    }
    deepest
}

fn primary(pair: Pair<Rule>, depth: usize) -> Result<Operand, Fault> {
    let span = span(&pair);
    let text = pair.as_str();
    let rule = pair.as_rule();
    let form = match rule {
        Rule::number => {
            // The only letter outside ASCII that a number can hold is a typographic minus in its exponent.
            let ascii = text.replace(|letter: char| !letter.is_ascii(), "-");
            Form::Number(ascii.parse().expect("the grammar's numbers are Rust's"))
        }
        Rule::name => Form::Name(text.to_owned()),
        Rule::text => Form::Text(text[1..text.len() - 1].to_owned()),
        _ => {
            let parts = pair.into_inner();
            let is_group = rule == Rule::brackets && parts.len() == 1;
            let mut items = parts
                .filter(|part| part.as_rule() == Rule::expression)
                .map(|part| expression(part, depth))
                .collect::<Result<Vec<_>, _>>()?;
            if is_group {
                items.remove(0).form
            } else if rule == Rule::list {
                Form::List(items)
            } else {
                Form::Tuple(items)
            }
        }
    };
    operand(form, span)
}

fn postfix(inner: Syntax, operator: Pair<Rule>, depth: usize) -> Result<Operand, Fault> {
    let span = inner.span.start..span(&operator).end;
    let rule = operator.as_rule();
    let parts = operator.into_inner();
    let form = match rule {
        Rule::call => Form::Call(inner.into(), parts.map(|p| argument(p, depth)).collect::<Result<_, _>>()?),
        Rule::index => {
            Form::Index(inner.into(), parts.map(|p| subscript(p, depth)).collect::<Result<_, _>>()?)
        }
        Rule::choice => {
            let mut branches = parts.filter(|part| part.as_rule() == Rule::branch);
            let mut next = || expression(branches.next().expect("a choice has two more parts"), depth);
            Form::Choice(Box::new([inner, next()?, next()?]))
        }
        _ => Form::Attribute(inner.into(), parts.as_str().to_owned()),
    };
    operand(form, span)
}

fn argument(pair: Pair<Rule>, depth: usize) -> Result<Argument, Fault> {
    let mut parts = pair.into_inner();
    let value = parts.next_back().expect("an argument ends in its value");
    let value =
        if value.as_rule() == Rule::lambda { lambda(value, depth) } else { expression(value, depth) }?;
    Ok(Argument { keyword: parts.next().map(|name| name.as_str().to_owned()), value })
}

fn lambda(pair: Pair<Rule>, depth: usize) -> Result<Syntax, Fault> {
    let span = span(&pair);
    let mut parts = pair.into_inner();
    let name = parts.nth(1).expect("a name follows the word").as_str().to_owned();
    let body = expression(parts.next().expect("a body follows the name"), depth)?;
    Ok(Syntax { form: Form::Lambda(name, body.into()), span })
}

fn subscript(pair: Pair<Rule>, depth: usize) -> Result<Subscript, Fault> {
    let mut bounds = [None, None, None];
    let mut colons = 0;
    for part in pair.into_inner() {
        match part.as_rule() {
            Rule::ellipsis => return Ok(Subscript::Ellipsis),
            Rule::colon => colons += 1,
            _ => bounds[colons] = Some(expression(part, depth)?),
        }
    }
    Ok(match bounds {
        [Some(at), ..] if colons == 0 => Subscript::At(at),
        bounds => Subscript::Slice(bounds.into()),
    })
}

fn chain(left: Operand, operator: &Pair<Rule>, right: Syntax) -> Result<Operand, Fault> {
    let infix = match operator.as_rule() {
        Rule::less => Infix::Less,
        Rule::less_equal => Infix::LessEqual,
        Rule::greater => Infix::Greater,
        Rule::greater_equal => Infix::GreaterEqual,
        Rule::equal => Infix::Equal,
        Rule::not_equal => Infix::NotEqual,
        Rule::or => Infix::Or,
        Rule::and => Infix::And,
        Rule::add => Infix::Add,
        Rule::subtract => Infix::Subtract,
        Rule::multiply => Infix::Multiply,
        Rule::divide => Infix::Divide,
        Rule::floor_divide => Infix::FloorDivide,
        Rule::modulo => Infix::Modulo,
        Rule::matmul => Infix::MatMul,
        _ => Infix::Power,
    };
    let is_comparison = matches!(
        infix,
        Infix::Less
            | Infix::LessEqual
            | Infix::Greater
            | Infix::GreaterEqual
            | Infix::Equal
            | Infix::NotEqual
    );
    if is_comparison && left.is_bare_comparison {
        return Err(Fault::new(&span(operator), "comparisons cannot be chained")
            .help("write `a < x < b` as `(a < x) & (x < b)`"));
    }
    let span = left.syntax.span.start..right.span.end;
    let form = match left.syntax {
        Syntax { form: Form::Chain(first, mut rest), .. } => {
            rest.push((infix, right));
            Form::Chain(first, rest)
        }
        first => Form::Chain(first.into(), vec![(infix, right)]),
    };
    Ok(Operand { syntax: Syntax { form, span }, is_bare_comparison: is_comparison })
}
