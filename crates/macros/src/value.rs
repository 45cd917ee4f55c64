use std::cmp::Ordering;
use std::fmt;

use crate::Outcome;

const SIGNIFICANT_DIGITS: i32 = 6;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// A filament's setting that defers to the printer's.
    Nil,
    Boolean(bool),
    Integer(i64),
    Number(f64),
    /// Anyone's text, which must not become a command.
    Text(String),
    /// Text that the template itself spells out.
    Code(String),
    /// A value for each extruder or axis. Without an index it stands for its first.
    List(Vec<Value>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Value {
    /// The first extruder's.
    pub fn first(&self) -> &Self {
        match self {
            Self::List(items) => items.first().map_or(&Self::Nil, Self::first),
            single => single,
        }
    }

    /// Roughly its bytes.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Text(text) | Self::Code(text) => 8 + text.len(),
            Self::List(items) => 8 + items.iter().map(Self::size).sum::<usize>(),
            _ => 8,
        }
    }

    pub(crate) fn number(&self) -> Outcome<f64> {
        match *self.first() {
            Self::Boolean(flag) => Ok(flag.into()),
            Self::Integer(integer) => Ok(integer as f64),
            Self::Number(number) if number.is_finite() => Ok(number),
            ref other => Err(format!("{:?} is not a number", format!("{other:.40}"))),
        }
    }

    /// None for text and for nil.
    pub fn as_number(&self) -> Option<f64> {
        self.number().ok()
    }

    pub(crate) fn is_true(&self) -> Outcome<bool> {
        Ok(self.number()? != 0.0)
    }

    fn is_text(&self) -> bool {
        matches!(self.first(), Self::Text(_) | Self::Code(_))
    }

    pub(crate) fn compare(&self, comparison: Comparison, other: &Self) -> Outcome<bool> {
        let order = match self.is_text() || other.is_text() {
            true => self.to_string().cmp(&other.to_string()),
            false => match (self.number()?, other.number()?) {
                (a, b) if (a - b).abs() < 1e-8 => Ordering::Equal,
                (a, b) => a.total_cmp(&b),
            },
        };
        Ok(match comparison {
            Comparison::Equal => order.is_eq(),
            Comparison::Unequal => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        })
    }

    pub(crate) fn compute(&self, arithmetic: Arithmetic, other: &Self) -> Outcome<Self> {
        if arithmetic == Arithmetic::Add && (self.is_text() || other.is_text()) {
            let is_anyones = [self, other].iter().any(|part| matches!(part.first(), Self::Text(_)));
            return Ok(if is_anyones { Self::Text } else { Self::Code }(format!("{self}{other}")));
        }
        let (a, b) = (self.number()?, other.number()?);
        let result = match arithmetic {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide => a / b,
            Arithmetic::Remainder => a % b,
        };
        Self::of_same_kind(result, [self, other])
    }

    /// An integer, cut towards zero, if both operands are integers.
    pub(crate) fn of_same_kind(result: f64, operands: [&Self; 2]) -> Outcome<Self> {
        if result.is_nan() || result.abs() > 1e15 {
            Err("a division by zero, or a result too large".to_owned())
        } else if operands.iter().all(|operand| matches!(operand.first(), Self::Integer(_))) {
            Ok(Self::Integer(result as i64))
        } else {
            Ok(Self::Number(result))
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.pad("nil"),
            Self::Boolean(flag) => flag.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Number(number) => f.pad(&decimal(*number)),
            Self::Text(text) | Self::Code(text) => f.pad(text),
            Self::List(_) => self.first().fmt(f),
        }
    }
}

/// Never with an exponent, whose `e` firmware would take for the extruder.
fn decimal(number: f64) -> String {
    let whole_digits = number.abs().max(1e-4).log10().floor().min(20.0) as i32 + 1;
    let text = format!("{:.*}", (SIGNIFICANT_DIGITS - whole_digits).max(0) as usize, number + 0.0);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}
