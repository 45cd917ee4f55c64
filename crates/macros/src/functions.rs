use crate::Outcome;
use crate::value::Value;

const MAX_DIGITS: f64 = 64.0;

/// SplitMix64, which no new release of a crate can change.
#[derive(Debug, Clone, Default)]
pub struct Dice(pub u64);

impl Dice {
    /// Between whole numbers it is whole, and may be either of them.
    pub fn between(&mut self, least: &Value, most: &Value) -> Outcome<Value> {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        let share = ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 53) as f64;
        let (a, b) = (least.number()?, most.number()?);
        let step = match (least.first(), most.first()) {
            (Value::Integer(_), Value::Integer(_)) => (share * ((b - a).abs() + 1.0)).floor(),
            _ => share * (b - a).abs(),
        };
        Value::of_same_kind(a.min(b) + step, [least, most])
    }
}

pub fn call(name: &str, arguments: &[Value]) -> Outcome<Value> {
    let whole = |number: f64| Value::of_same_kind(number, [&Value::Integer(0); 2]);
    let size = |value: &Value| if let Value::List(items) = value { items.len() } else { 1 };
    match (name, arguments) {
        ("min", [a, b]) => Value::of_same_kind(a.number()?.min(b.number()?), [a, b]),
        ("max", [a, b]) => Value::of_same_kind(a.number()?.max(b.number()?), [a, b]),
        ("abs", [a]) => Value::of_same_kind(a.number()?.abs(), [a, a]),
        ("int", [a]) => whole(a.number()?),
        ("round", [a]) => whole(a.number()?.round()),
        ("floor", [a]) => whole(a.number()?.floor()),
        ("ceil", [a]) => whole(a.number()?.ceil()),
        ("is_nil", [a]) => Ok(Value::Boolean(*a.first() == Value::Nil)),
        ("size", [a]) => whole(size(a) as f64),
        ("empty", [a]) => Ok(Value::Boolean(size(a) == 0)),
        ("digits" | "zdigits", [number, width, decimals @ ..]) if decimals.len() < 2 => {
            let count = |value: &Value| Ok::<_, String>(value.number()?.clamp(0.0, MAX_DIGITS) as usize);
            let (number, width, decimals) =
                (number.number()?, count(width)?, decimals.first().map_or(Ok(0), count)?);
            Ok(Value::Code(match name {
                "digits" => format!("{number:width$.decimals$}"),
                _ => format!("{number:0width$.decimals$}"),
            }))
        }
        ("interpolate_table", [x, rows @ ..]) => interpolate(x.number()?, rows).map(Value::Number),
        _ => Err(format!("there is no function {name:.80} of {} arguments", arguments.len())),
    }
}

/// Linear between the rows, and constant beyond them.
fn interpolate(x: f64, rows: &[Value]) -> Outcome<f64> {
    let malformed = || "interpolate_table needs rows (x, y) in the order of x".to_owned();
    let point = |row: &Value| match row {
        Value::List(pair) if pair.len() == 2 => Ok((pair[0].number()?, pair[1].number()?)),
        _ => Err(malformed()),
    };
    let points = rows.iter().map(point).collect::<Outcome<Vec<_>>>()?;
    if !points.is_sorted_by_key(|point| point.0) {
        return Err(malformed());
    }
    match points.split_at(points.partition_point(|point| point.0 <= x)) {
        ([.., (x0, y0)], [(x1, y1), ..]) => Ok(y0 + (y1 - y0) * (x - x0) / (x1 - x0)),
        ([.., (_, y)], []) | ([], [(_, y), ..]) => Ok(*y),
        ([], []) => Err(malformed()),
    }
}
