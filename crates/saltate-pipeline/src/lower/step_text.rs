//! What can be read off the text of a step's expressions, without parsing them.

use saltate_written::{Formula, Literal, Step};

/// What a step without a name is called: the start of its expression.
pub(super) fn excerpt(step: &Step) -> String {
    const LONGEST: usize = 40;
    let formula = right_hand_side(step).or(step.source_code.as_ref());
    let text = formula.map_or("...", |formula| formula.trim()).replace('\n', " ");
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

/// Whether `name` is a word of the step's expressions, of its grid, or of the value of another argument.
pub(super) fn mentions(step: &Step, name: &str) -> bool {
    let has_word =
        |text: &str| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name);
    let mut texts: Vec<&str> = Vec::new();
    if let Some(equation) = &step.equation {
        for formula in equation.formulas() {
            texts.push(formula);
        }
    }
    if let Some(code) = &step.source_code {
        texts.push(code);
    }
    let mut literals = Vec::new();
    if let Some(range) = &step.time_range {
        literals.extend([&range.lo, &range.hi, &range.n, &range.step]);
    }
    for argument in step.arguments.iter().filter(|argument| argument.name != name) {
        literals.push(&argument.value);
    }
    for literal in literals {
        if let Some(Literal::Text(text)) = literal.as_deref() {
            texts.push(text);
        }
    }
    texts.into_iter().any(has_word)
}

/// Whether the argument `name` must have a value. The limit of a `Sum`, as in `(j, 0, m-1)`, needs none.
pub(super) fn is_needed(step: &Step, name: &str) -> bool {
    let limit = format!(",{name}-1)");
    let is_limit = right_hand_side(step).is_some_and(|formula| formula.replace(' ', "").contains(&limit));
    step.callable.is_some() || (mentions(step, name) && !is_limit)
}

fn right_hand_side(step: &Step) -> Option<&Formula> {
    step.equation.as_ref()?.rhs.as_ref()
}
