//! An expression as it was written, with the place of each part in its text.

use std::ops::Range;

/// Bytes of the expression's text.
pub type Span = Range<usize>;

/// A mistake in an expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Fault {
    pub fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { span: span.clone(), message: message.into(), help: None }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Syntax {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Number(f64),
    Name(String),
    Text(String),
    Prefix(Prefix, Box<Syntax>),
    /// A chain is applied from left to right whatever its operators, so a long sum is not a deep tree:
    /// `a*b + c*d` is `a`, then `* b`, then `+ (c*d)`.
    Chain(Box<Syntax>, Vec<(Infix, Syntax)>),
    Call(Box<Syntax>, Vec<Argument>),
    Index(Box<Syntax>, Vec<Subscript>),
    Attribute(Box<Syntax>, String),
    Tuple(Vec<Syntax>),
    List(Vec<Syntax>),
    /// `a if condition else b`, in that order.
    Choice(Box<[Syntax; 3]>),
    /// `lambda name: body`, which can only be an argument.
    Lambda(String, Box<Syntax>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    pub keyword: Option<String>,
    pub value: Syntax,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subscript {
    At(Syntax),
    /// The start, the stop and the stride of a slice.
    Slice(Box<[Option<Syntax>; 3]>),
    Ellipsis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Or,
    And,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    MatMul,
    Power,
}

impl Syntax {
    pub fn name(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The name and arguments of a call such as `f(x, y)`.
    pub fn call(&self) -> Option<(&str, &[Argument])> {
        match &self.form {
            Form::Call(callee, arguments) => Some((callee.name()?, arguments)),
            _ => None,
        }
    }

    /// Calls `visit` on this expression and then on every part of it. The name of a called function is no part.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Syntax)) {
        visit(self);
        match &self.form {
            Form::Number(_) | Form::Name(_) | Form::Text(_) => {}
            Form::Prefix(_, operand) | Form::Attribute(operand, _) | Form::Lambda(_, operand) => {
                operand.walk(visit)
            }
            Form::Choice(parts) => {
                for part in parts.iter() {
                    part.walk(visit);
                }
            }
            Form::Chain(first, rest) => {
                first.walk(visit);
                for (_, operand) in rest {
                    operand.walk(visit);
                }
            }
            Form::Call(callee, arguments) => {
                if callee.name().is_none() {
                    callee.walk(visit);
                }
                for argument in arguments {
                    argument.value.walk(visit);
                }
            }
            Form::Index(array, subscripts) => {
                array.walk(visit);
                for subscript in subscripts {
                    match subscript {
                        Subscript::At(at) => at.walk(visit),
                        Subscript::Slice(bounds) => {
                            for bound in bounds.iter().flatten() {
                                bound.walk(visit);
                            }
                        }
                        Subscript::Ellipsis => {}
                    }
                }
            }
            Form::Tuple(items) | Form::List(items) => {
                for item in items {
                    item.walk(visit);
                }
            }
        }
    }
}
