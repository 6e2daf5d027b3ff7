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
