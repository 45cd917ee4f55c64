use std::collections::BTreeMap;

use crate::functions::Dice;
use crate::output::Output;
use crate::syntax::{Expression, Operator, Scope, Statement, Template};
use crate::value::{Comparison, Value};
use crate::{MacroError, Outcome, functions};

/// In bytes copied or matched.
const MAX_WORK: usize = 5_000_000;
const MAX_LIST_DEPTH: usize = 2;

pub type Variables = BTreeMap<String, Value>;

/// What `{global name = ...}` keeps from one template for the next.
#[derive(Debug, Clone, Default)]
pub struct Globals {
    variables: Variables,
    dice: Dice,
}

impl Globals {
    /// `random` gives the same numbers for the same seed.
    pub fn seeded(seed: u64) -> Self {
        Self { variables: Variables::new(), dice: Dice(seed) }
    }

    /// Gives templates a variable that they may change.
    pub fn set(&mut self, name: &str, value: Value) {
        self.variables.insert(name.to_owned(), value);
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.variables.get(name)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Running,
    Seeking,
    Done,
}

struct Evaluation<'a> {
    given: &'a Variables,
    globals: &'a mut Variables,
    dice: &'a mut Dice,
    locals: Variables,
    branches: Vec<Branch>,
    output: Output,
    work: usize,
}

impl Template {
    pub fn expand(&self, variables: &Variables, globals: &mut Globals) -> Result<String, MacroError> {
        let mut evaluation = Evaluation {
            given: variables,
            globals: &mut globals.variables,
            dice: &mut globals.dice,
            locals: Variables::new(),
            branches: Vec::new(),
            output: Output::default(),
            work: 0,
        };
        for &(line, ref statement) in &self.statements {
            evaluation.run(statement).map_err(|cause| MacroError { line, cause })?;
        }
        Ok(evaluation.output.text)
    }
}

impl Evaluation<'_> {
    fn run(&mut self, statement: &Statement) -> Outcome<()> {
        let branch = self.branches.last().copied().unwrap_or(Branch::Running);
        match statement {
            Statement::If(condition) => self.enter(Some(condition), branch == Branch::Running)?,
            Statement::Otherwise(condition) => {
                self.branches.pop();
                self.enter(condition.as_ref(), branch == Branch::Seeking)?;
            }
            Statement::EndIf => drop(self.branches.pop()),
            _ if branch != Branch::Running => {}
            Statement::Text(text) => self.output.push(text)?,
            Statement::Insert(expression) => {
                let value = self.value(expression)?;
                self.output.insert(&value)?;
            }
            Statement::Placeholder(name, index) => {
                let value = self.placeholder(name, index.as_ref())?;
                self.output.insert(&value)?;
            }
            Statement::Assign(scope, name, expression) => self.assign(*scope, name, expression)?,
            Statement::AssignItem(name, index, expression) => self.assign_item(name, index, expression)?,
        }
        Ok(())
    }

    fn enter(&mut self, condition: Option<&Expression>, is_open: bool) -> Outcome<()> {
        let branch = match condition {
            _ if !is_open => Branch::Done,
            Some(condition) if !self.value(condition)?.is_true()? => Branch::Seeking,
            _ => Branch::Running,
        };
        self.branches.push(branch);
        Ok(())
    }

    fn assign(&mut self, scope: Option<Scope>, name: &str, expression: &Expression) -> Outcome<()> {
        let value = self.value(expression)?;
        self.holder(scope, name)?.insert(name.to_owned(), value);
        Ok(())
    }

    fn assign_item(&mut self, name: &str, index: &Expression, expression: &Expression) -> Outcome<()> {
        let (index, value) = (self.value(index)?.number()?, self.value(expression)?);
        let item = match self.holder(None, name)?.get_mut(name) {
            Some(Value::List(items)) if index >= 0.0 => items.get_mut(index as usize),
            _ => None,
        };
        *item.ok_or_else(|| format!("{name:.80} has no item {index}"))? = value.first().clone();
        Ok(())
    }

    fn holder(&mut self, scope: Option<Scope>, name: &str) -> Outcome<&mut Variables> {
        Ok(match scope {
            Some(Scope::Local) => &mut self.locals,
            Some(Scope::Global) => &mut *self.globals,
            None if self.locals.contains_key(name) => &mut self.locals,
            None if self.globals.contains_key(name) => &mut *self.globals,
            None => return Err(format!("{name:.80} is neither local nor global, and cannot be assigned")),
        })
    }

    fn placeholder(&mut self, name: &str, index: Option<&Expression>) -> Outcome<Value> {
        let suffixed = name.rsplit_once('_').and_then(|(stem, suffix)| Some((stem, suffix.parse().ok()?)));
        match suffixed {
            Some((stem, index)) if self.find(name).is_none() => {
                self.variable(stem, Some(&Expression::Literal(Value::Integer(index))))
            }
            _ => self.variable(name, index),
        }
    }

    fn find(&self, name: &str) -> Option<&Value> {
        self.locals.get(name).or_else(|| self.globals.get(name)).or_else(|| self.given.get(name))
    }

    fn variable(&mut self, name: &str, index: Option<&Expression>) -> Outcome<Value> {
        let index = index.map(|index| self.value(index)?.number()).transpose()?;
        let value = match (self.find(name).ok_or_else(|| format!("unknown variable {name:.80}"))?, index) {
            // An extruder that the profile does not list is like the first.
            (list @ Value::List(items), Some(index)) => items.get(index as usize).unwrap_or(list.first()),
            (whole, _) => whole,
        };
        let value = value.clone();
        self.spend(value.size())?;
        Ok(value)
    }

    fn spend(&mut self, work: usize) -> Outcome<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err("its macros take too much work".to_owned()) } else { Ok(()) }
    }

    fn value(&mut self, expression: &Expression) -> Outcome<Value> {
        match expression {
            Expression::Literal(value) => Ok(value.clone()),
            Expression::Pattern(_) => Err("a pattern stands only after =~ or !~, or in one_of".to_owned()),
            Expression::Variable(name, index) => self.variable(name, index.as_deref()),
            Expression::Call(name, arguments) => match (name.as_str(), arguments.as_slice()) {
                ("one_of", [subject, options @ ..]) => {
                    let subject = self.value(subject)?;
                    let found = options
                        .iter()
                        .map(|option| self.matches(&subject, option))
                        .find(|it| *it != Ok(false));
                    found.unwrap_or(Ok(false)).map(Value::Boolean)
                }
                ("random", [least, most]) => {
                    let (least, most) = (self.value(least)?, self.value(most)?);
                    self.dice.between(&least, &most)
                }
                ("repeat", [count, item]) => {
                    let (count, item) = (self.value(count)?.number()? as usize, self.value(item)?);
                    self.spend(count.saturating_mul(size_of::<Value>() + item.size()))?;
                    Ok(Value::List(vec![item.first().clone(); count]))
                }
                _ => functions::call(name, &self.values(arguments)?),
            },
            Expression::List(items) => {
                let list = Value::List(self.values(items)?);
                if depth(&list) > MAX_LIST_DEPTH { Err("lists nest too deeply".to_owned()) } else { Ok(list) }
            }
            Expression::Not(operand) => Ok(Value::Boolean(!self.value(operand)?.is_true()?)),
            Expression::Chain(first, rest) => {
                let first = self.value(first)?;
                rest.iter().try_fold(first, |left, (operator, right)| self.apply(&left, *operator, right))
            }
            Expression::Choice(parts) => {
                let [condition, yes, no] = &**parts;
                let holds = self.value(condition)?.is_true()?;
                self.value(if holds { yes } else { no })
            }
        }
    }

    fn values(&mut self, expressions: &[Expression]) -> Outcome<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    fn apply(&mut self, left: &Value, operator: Operator, right: &Expression) -> Outcome<Value> {
        self.spend(left.size())?;
        Ok(Value::Boolean(match operator {
            Operator::Or => left.is_true()? || self.value(right)?.is_true()?,
            Operator::And => left.is_true()? && self.value(right)?.is_true()?,
            Operator::Matches => self.matches(left, right)?,
            Operator::Mismatches => !self.matches(left, right)?,
            Operator::Compare(comparison) => left.compare(comparison, &self.value(right)?)?,
            Operator::Compute(arithmetic) => return left.compute(arithmetic, &self.value(right)?),
        }))
    }

    fn matches(&mut self, subject: &Value, option: &Expression) -> Outcome<bool> {
        let Expression::Pattern(pattern) = option else {
            self.spend(subject.size())?;
            return subject.compare(Comparison::Equal, &self.value(option)?);
        };
        self.spend(subject.size().saturating_mul(pattern.as_str().len()))?;
        Ok(pattern.is_match(&subject.to_string()))
    }
}

fn depth(value: &Value) -> usize {
    if let Value::List(items) = value { 1 + items.iter().map(depth).max().unwrap_or(0) } else { 0 }
}
