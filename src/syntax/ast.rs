//! The syntax tree. Every node has a span; no node knows a value.

use super::Span;

/// A file, or one entry at the prompt.
#[derive(Debug, Clone, Default)]
pub struct Program {
    pub statements: Vec<Stmt>,
    /// Functions defined anywhere outside another function, in the order written.
    pub functions: Vec<FunctionDef>,
}

#[derive(Debug, Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct FunctionDef {
    pub name: Name,
    /// `None` stands for `~`.
    pub inputs: Vec<Option<Name>>,
    pub outputs: Vec<Name>,
    /// The `name = value` defaults of an `arguments` block.
    pub defaults: Vec<(Name, Expr)>,
    pub body: Vec<Stmt>,
    /// Functions defined inside this one, which share its variables.
    pub nested: Vec<FunctionDef>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
    /// False when a semicolon ends the statement.
    pub prints: bool,
}

#[derive(Debug, Clone)]
pub enum StmtKind {
    /// Command syntax arrives here too: `hold on` is the call `hold('on')`.
    Expr(Expr),
    /// `x(k).f = value`
    Assign(Target, Expr),
    /// `x += value`
    Update(Target, BinaryOp, Expr),
    /// `[a, ~, b] = value`
    AssignMany(Vec<Option<Target>>, Expr),
    If {
        branches: Vec<(Expr, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    /// Also `parfor`.
    For {
        variable: Name,
        values: Expr,
        body: Vec<Stmt>,
    },
    While {
        condition: Expr,
        body: Vec<Stmt>,
    },
    Switch {
        subject: Expr,
        cases: Vec<(Expr, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    Try {
        body: Vec<Stmt>,
        caught: Option<Name>,
        handler: Vec<Stmt>,
    },
    Global(Vec<Name>),
    Persistent(Vec<Name>),
    Break,
    Continue,
    Return,
}

/// The left side of an assignment.
#[derive(Debug, Clone)]
pub struct Target {
    pub name: Name,
    pub path: Vec<Access>,
    pub span: Span,
}

/// One step of `a(1).b{2}`.
#[derive(Debug, Clone)]
pub struct Access {
    pub kind: AccessKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum AccessKind {
    /// An index or a call. `Name=Value` arrives as the two arguments `'Name', Value`.
    Paren(Vec<Expr>),
    Brace(Vec<Expr>),
    Field(String),
    DynamicField(Box<Expr>),
}

#[derive(Debug, Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Real(f64),
    Imaginary(f64),
    Text(String, Quote),
    Name(String),
    /// `:` alone, as an argument.
    Colon,
    /// `end` inside an index.
    End,
    /// An expression in parentheses.
    Group(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Operators applied from left to right. Flat, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<Link>),
    /// Two or more operands joined by `&&` or by `||`.
    ShortCircuit(Connective, Vec<Expr>),
    Range {
        start: Box<Expr>,
        step: Option<Box<Expr>>,
        stop: Box<Expr>,
    },
    /// A non-empty path of accesses on a name or on any other operand.
    Access(Box<Expr>, Vec<Access>),
    /// `[...]`, as its non-empty rows.
    Matrix(Vec<Vec<Expr>>),
    /// `{...}`, as its non-empty rows.
    Cell(Vec<Vec<Expr>>),
    /// `@name`
    Handle(Name),
    /// `@(x, ~) body`
    Lambda {
        inputs: Vec<Option<Name>>,
        body: Box<Expr>,
    },
}

#[derive(Debug, Clone)]
pub struct Link {
    pub op: BinaryOp,

    pub operand: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quote {
    Single,
    Double,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

pub use crate::operator::{BinaryOp, UnaryOp};
