//! The operators, shared by the parser that reads them and the values that carry them out.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    /// `.'`
    Transpose,
    /// `'`
    Adjoint,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    LeftDivide,
    Power,
    DotMultiply,
    DotDivide,
    DotLeftDivide,
    DotPower,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::LeftDivide => "\\",
            Self::Power => "^",
            Self::DotMultiply => ".*",
            Self::DotDivide => "./",
            Self::DotLeftDivide => ".\\",
            Self::DotPower => ".^",
            Self::Equal => "==",
            Self::NotEqual => "~=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::And => "&",
            Self::Or => "|",
        }
    }
}
