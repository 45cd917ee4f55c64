//! G-code as bytes, and users' names as harmless text.

use std::fmt::Display;
use std::io::Write;

const MAX_NAME_CHARS: usize = 60;

#[derive(Default)]
pub struct Text(pub Vec<u8>);

impl Text {
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
    }

    pub fn line(&mut self, line: impl Display) {
        writeln!(self.0, "{line}").expect("a vector takes any bytes");
    }

    /// Such as ` X1.25`, for `units` of 10^-DECIMALS. The formatting machinery would cost several times more.
    pub fn word<const DECIMALS: u32>(&mut self, letter: u8, units: i64) {
        const LONGEST: usize = 24;
        let mut word = [b' '; 2 * LONGEST];
        let (mut rest, mut at) = (units.unsigned_abs(), LONGEST);
        let mut prepend = |byte: u8| {
            at -= 1;
            word[at] = byte;
        };
        let mut has_fraction = false;
        for _ in 0..DECIMALS {
            has_fraction |= rest % 10 != 0;
            if has_fraction {
                prepend(b'0' + (rest % 10) as u8);
            }
            rest /= 10;
        }
        if has_fraction {
            prepend(b'.');
        }
        loop {
            prepend(b'0' + (rest % 10) as u8);
            rest /= 10;
            if rest == 0 {
                break;
            }
        }
        if units < 0 {
            prepend(b'-');
        }
        prepend(letter);
        // A copy of fixed length needs no call.
        let end = self.0.len() + LONGEST + 1 - at;
        self.0.extend_from_slice(&word[at - 1..][..LONGEST]);
        self.0.truncate(end);
    }
}

/// Letters, digits and `extra`; anything else becomes `_`. So a name ends no line and fakes no `key = value`.
pub fn tamed(name: &str, extra: &str) -> String {
    let tame = |c: char| if c.is_alphanumeric() || extra.contains(c) { c } else { '_' };
    name.chars().take(MAX_NAME_CHARS).map(tame).collect()
}
