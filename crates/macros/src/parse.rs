//! The grammar. Every token skips the white space before it, and no rule is tried twice at one place.

use regex_lite::RegexBuilder;
use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{alt, delimited, fail, opt, preceded, repeat, separated, terminated};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{any, none_of, one_of, take_till, take_while};

use crate::MacroError;
use crate::syntax::Operator::{And, Compare, Compute, Matches, Mismatches, Or};
use crate::syntax::{Expression, Operator, Scope, Statement, Template};
use crate::value::Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
use crate::value::Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::value::Value;

const MAX_NESTING: usize = 32;
const MAX_PATTERN_BYTES: usize = 1 << 15;

/// From the loosest to the tightest.
const PRECEDENCE: [&[(&str, Operator)]; 6] = [
    &[("||", Or), ("or", Or)],
    &[("&&", And), ("and", And)],
    &[
        ("==", Compare(Equal)),
        ("!=", Compare(Unequal)),
        ("<>", Compare(Unequal)),
        ("=~", Matches),
        ("!~", Mismatches),
    ],
    &[("<=", Compare(AtMost)), (">=", Compare(AtLeast)), ("<", Compare(Less)), (">", Compare(Greater))],
    &[("+", Compute(Add)), ("-", Compute(Subtract))],
    &[("*", Compute(Multiply)), ("/", Compute(Divide)), ("%", Compute(Remainder))],
];

type Parsed<T> = Result<T, EmptyError>;

impl Template {
    pub fn parse(source: &str) -> Result<Self, MacroError> {
        let (mut input, mut line, mut statements) = (source, 1, Vec::new());
        while !input.is_empty() {
            let before = input;
            let piece = piece(&mut input).map_err(|_| MacroError { line, cause: unreadable(before) })?;
            statements.extend(piece.into_iter().map(|statement| (line, statement)));
            line += before[..before.len() - input.len()].matches('\n').count();
        }
        check_conditions(&statements)?;
        Ok(Self { statements })
    }
}

fn unreadable(from: &str) -> String {
    let shown: String = from.split_inclusive('}').take(1).flat_map(str::chars).take(80).collect();
    format!(
        "cannot read the macro {shown:?}: its syntax or a pattern is wrong, or it nests over {MAX_NESTING} deep"
    )
}

fn check_conditions(statements: &[(usize, Statement)]) -> Result<(), MacroError> {
    let mut open = Vec::new();
    for &(line, ref statement) in statements {
        match statement {
            Statement::If(_) => open.push(line),
            Statement::Otherwise(_) | Statement::EndIf if open.is_empty() => {
                return Err(MacroError { line, cause: "else, elsif or endif without an if".to_owned() });
            }
            Statement::EndIf => drop(open.pop()),
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |line| Err(MacroError { line, cause: "if without an endif".to_owned() }))
}

fn piece(input: &mut &str) -> Parsed<Vec<Statement>> {
    if opt('{').parse_next(input)?.is_none() {
        let text =
            (any, take_till(0.., ['{', '['])).take().map(|text: &str| Statement::Text(text.to_owned()));
        return alt((placeholder, text)).map(|statement| vec![statement]).parse_next(input);
    }
    let mut statements = Vec::new();
    while !accept(input, "}") {
        if !accept(input, ";") {
            statements.push(statement(input)?);
        }
    }
    Ok(statements)
}

fn placeholder(input: &mut &str) -> Parsed<Statement> {
    let index = alt((number, name.map(|name| Expression::Variable(name, None))));
    delimited('[', (name, opt(delimited(token("["), index, token("]")))), token("]"))
        .map(|(name, index)| Statement::Placeholder(name, index))
        .parse_next(input)
}

fn statement(input: &mut &str) -> Parsed<Statement> {
    let mut condition = terminated(nested(0), opt(token("then")));
    if accept(input, "if") {
        condition.map(Statement::If).parse_next(input)
    } else if accept(input, "elsif") {
        Ok(Statement::Otherwise(Some(condition.parse_next(input)?)))
    } else if accept(input, "else") {
        Ok(Statement::Otherwise(None))
    } else if accept(input, "endif") {
        Ok(Statement::EndIf)
    } else {
        let scope = opt(alt((token("local").value(Scope::Local), token("global").value(Scope::Global))));
        let index = opt(delimited(token("["), nested(0), token("]")));
        let equals = (token("="), winnow::combinator::not(one_of(['=', '~'])));
        let target = opt(terminated((scope, name, index), equals)).parse_next(input)?;
        let value = expression(input, 0)?;
        Ok(match target {
            Some((scope, name, None)) => Statement::Assign(scope, name, value),
            Some((_, name, Some(index))) => Statement::AssignItem(name, index, value),
            None => Statement::Insert(value),
        })
    }
}

fn nested<'a>(depth: usize) -> impl Parser<&'a str, Expression, EmptyError> {
    move |input: &mut &'a str| expression(input, depth + 1)
}

fn expression(input: &mut &str, depth: usize) -> Parsed<Expression> {
    let condition = chain(input, 0, depth)?;
    if !accept(input, "?") {
        return Ok(condition);
    }
    let (yes, _, no) = (nested(depth), token(":"), nested(depth)).parse_next(input)?;
    Ok(Expression::Choice(Box::new([condition, yes, no])))
}

fn chain(input: &mut &str, level: usize, depth: usize) -> Parsed<Expression> {
    let Some(operators) = PRECEDENCE.get(level) else { return operand(input, depth) };
    let first = chain(input, level + 1, depth)?;
    let mut rest = Vec::new();
    while let Some(&(_, operator)) = operators
        .iter()
        .find(|(text, _)| !(*text == "<" && input.trim_start().starts_with("<>")) && accept(input, text))
    {
        rest.push((operator, chain(input, level + 1, depth)?));
    }
    Ok(if rest.is_empty() { first } else { Expression::Chain(Box::new(first), rest) })
}

fn operand(input: &mut &str, depth: usize) -> Parsed<Expression> {
    if depth > MAX_NESTING {
        fail(input)
    } else if accept(input, "!") || accept(input, "not") {
        Ok(Expression::Not(Box::new(operand(input, depth + 1)?)))
    } else if accept(input, "-") {
        let zero = Box::new(Expression::Literal(Value::Integer(0)));
        Ok(Expression::Chain(zero, vec![(Compute(Subtract), operand(input, depth + 1)?)]))
    } else if accept(input, "+") {
        operand(input, depth + 1)
    } else if accept(input, "(") {
        let mut items = arguments(input, depth)?;
        Ok(if items.len() == 1 { items.remove(0) } else { Expression::List(items) })
    } else if let Some(literal) = opt(literal).parse_next(input)? {
        Ok(literal)
    } else {
        let name = name(input)?;
        if accept(input, "(") {
            Ok(Expression::Call(name, arguments(input, depth)?))
        } else if accept(input, "[") {
            let index = terminated(nested(depth), token("]")).parse_next(input)?;
            Ok(Expression::Variable(name, Some(Box::new(index))))
        } else {
            Ok(Expression::Variable(name, None))
        }
    }
}

fn arguments(input: &mut &str, depth: usize) -> Parsed<Vec<Expression>> {
    terminated(separated(1.., nested(depth), token(",")), token(")")).parse_next(input)
}

fn literal(input: &mut &str) -> Parsed<Expression> {
    let slashed = repeat::<_, _, (), _, _>(0.., alt((preceded('\\', any), none_of('/')))).take();
    let pattern = alt((delimited(token("/"), slashed, '/').map(str::to_owned), preceded(token("~"), quoted)));
    let whole_match = |pattern: String| {
        RegexBuilder::new(&format!("(?s)^(?:{pattern})$")).size_limit(MAX_PATTERN_BYTES).build().ok()
    };
    alt((
        number,
        quoted.map(|text| Expression::Literal(Value::Code(text))),
        pattern.verify_map(whole_match).map(Expression::Pattern),
        token("true").value(Expression::Literal(Value::Boolean(true))),
        token("false").value(Expression::Literal(Value::Boolean(false))),
    ))
    .parse_next(input)
}

fn number(input: &mut &str) -> Parsed<Expression> {
    let digits = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1));
    preceded(multispace0, (digits, exponent).take())
        .verify_map(|text: &str| text.parse().map(Value::Integer).or(text.parse().map(Value::Number)).ok())
        .map(Expression::Literal)
        .parse_next(input)
}

fn quoted(input: &mut &str) -> Parsed<String> {
    let escape = preceded('\\', alt(('n'.value('\n'), 'r'.value('\r'), any)));
    delimited(token("\""), repeat(0.., alt((escape, none_of('"')))), '"').parse_next(input)
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn name(input: &mut &str) -> Parsed<String> {
    preceded(multispace0, take_while(1.., is_in_name))
        .verify(|name: &str| !name.starts_with(|first: char| first.is_ascii_digit()))
        .map(str::to_owned)
        .parse_next(input)
}

/// A sign, or a keyword that is not merely the start of a name.
fn token<'a>(text: &'static str) -> impl Parser<&'a str, (), EmptyError> {
    move |input: &mut &'a str| match text.starts_with(is_in_name) {
        true => name.verify(|name: &str| name == text).void().parse_next(input),
        false => (multispace0, text).void().parse_next(input),
    }
}

fn accept(input: &mut &str, text: &'static str) -> bool {
    matches!(opt(token(text)).parse_next(input), Ok(Some(())))
}
