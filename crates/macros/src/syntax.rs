use regex_lite::Regex;

use crate::value::{Arithmetic, Comparison, Value};

/// Custom G-code, parsed.
#[derive(Debug, Clone)]
pub struct Template {
    /// With their line numbers. Conditions stay flat, so that their nesting costs no stack.
    pub(crate) statements: Vec<(usize, Statement)>,
}

#[derive(Debug, Clone)]
pub enum Statement {
    Text(String),
    Insert(Expression),
    /// `[name]` or `[name[index]]`; `[name_0]` is an old spelling of the latter.
    Placeholder(String, Option<Expression>),
    Assign(Option<Scope>, String, Expression),
    /// `name[index] = value`
    AssignItem(String, Expression, Expression),
    If(Expression),
    /// `else` has no condition.
    Otherwise(Option<Expression>),
    EndIf,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Local,
    Global,
}

#[derive(Debug, Clone)]
pub enum Expression {
    Literal(Value),
    Pattern(Regex),
    Variable(String, Option<Box<Expression>>),
    Call(String, Vec<Expression>),
    List(Vec<Expression>),
    Not(Box<Expression>),
    /// Operators of one precedence, applied from the left. A long sum is wide, not deep.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    /// `condition ? yes : no`
    Choice(Box<[Expression; 3]>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Matches,
    Mismatches,
    Compare(Comparison),
    Compute(Arithmetic),
}
