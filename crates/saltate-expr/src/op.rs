//! The operations of the graph and what they compute. Truth is a number: 1 or 0, and anything but 0 is true.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Not,
    Abs,
    /// The sign is 0 at 0, and NaN at NaN.
    Sign,
    Floor,
    Ceil,
    Sqrt,
    Exp,
    Expm1,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    Gamma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    /// `a - b*floor(a/b)`, each operation rounded; plus `b` where that gives another sign than `b` has.
    Mod,
    Atan2,
    /// `Min` and `Max` give NaN if either operand is NaN.
    Min,
    Max,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Unary {
    /// The operations that equations call by name.
    pub const FUNCTIONS: [Unary; 23] = {
        use Unary::*;
        [
            Abs, Sign, Floor, Ceil, Sqrt, Exp, Expm1, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh,
            Asinh, Acosh, Atanh, Erf, Erfc, Gamma,
        ]
    };

    /// The name by which equations call it. Checkpoints hash this name too.
    pub fn name(self) -> &'static str {
        self.name_and_function().0
    }

    /// The reference value, from the standard library.
    pub fn apply(self, x: f64) -> f64 {
        self.name_and_function().1(x)
    }

    fn name_and_function(self) -> (&'static str, fn(f64) -> f64) {
        match self {
            Unary::Neg => ("-", |x| -x),
            Unary::Not => ("Not", |x| f64::from(x == 0.0)),
            Unary::Abs => ("abs", f64::abs),
            Unary::Sign => ("sign", |x| if x == 0.0 { x } else { x.signum() }),
            Unary::Floor => ("floor", f64::floor),
            Unary::Ceil => ("ceiling", f64::ceil),
            Unary::Sqrt => ("sqrt", f64::sqrt),
            Unary::Exp => ("exp", f64::exp),
            Unary::Expm1 => ("expm1", f64::exp_m1),
            Unary::Log => ("log", f64::ln),
            Unary::Sin => ("sin", f64::sin),
            Unary::Cos => ("cos", f64::cos),
            Unary::Tan => ("tan", f64::tan),
            Unary::Asin => ("asin", f64::asin),
            Unary::Acos => ("acos", f64::acos),
            Unary::Atan => ("atan", f64::atan),
            Unary::Sinh => ("sinh", f64::sinh),
            Unary::Cosh => ("cosh", f64::cosh),
            Unary::Tanh => ("tanh", f64::tanh),
            Unary::Asinh => ("asinh", libm::asinh),
            Unary::Acosh => ("acosh", libm::acosh),
            Unary::Atanh => ("atanh", libm::atanh),
            Unary::Erf => ("erf", libm::erf),
            Unary::Erfc => ("erfc", libm::erfc),
            Unary::Gamma => ("Gamma", libm::tgamma),
        }
    }
}

impl Binary {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul => a * b,
            Binary::Div => a / b,
            Binary::Pow => a.powf(b),
            Binary::Mod => {
                let remainder = a - b * (a / b).floor();
                if remainder * b.signum() < 0.0 { remainder + b } else { remainder }
            }
            Binary::Atan2 => a.atan2(b),
            Binary::Min | Binary::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Binary::Min => a.min(b),
            Binary::Max => a.max(b),
            Binary::Less => f64::from(a < b),
            Binary::LessEqual => f64::from(a <= b),
            Binary::Equal => f64::from(a == b),
            Binary::NotEqual => f64::from(a != b),
            Binary::And => f64::from(a != 0.0 && b != 0.0),
            Binary::Or => f64::from(a != 0.0 || b != 0.0),
        }
    }

    pub fn commutes(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | Equal | NotEqual | And | Or)
    }

    pub fn gives_truth(self) -> bool {
        use Binary::*;
        matches!(self, Less | LessEqual | Equal | NotEqual | And | Or)
    }
}
