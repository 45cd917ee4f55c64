//! Expanded G-code, and the rule that keeps a variable's text from becoming a command.

use crate::Outcome;
use crate::value::Value;

const MAX_BYTES: usize = 1 << 17;

#[derive(Default)]
pub struct Output {
    pub text: String,
    line_start: usize,
    in_quotes: bool,
    in_comment: bool,
}

impl Output {
    pub fn push(&mut self, code: &str) -> Outcome<()> {
        if self.text.len() + code.len() > MAX_BYTES {
            return Err(format!("it expands to more than {MAX_BYTES} bytes"));
        }
        for character in code.chars() {
            self.text.push(character);
            match character {
                '\n' | '\r' => {
                    (self.line_start, self.in_quotes, self.in_comment) = (self.text.len(), false, false)
                }
                '"' => self.in_quotes ^= true,
                ';' => self.in_comment |= !self.in_quotes,
                _ => {}
            }
        }
        Ok(())
    }

    pub fn insert(&mut self, value: &Value) -> Outcome<()> {
        match value.first() {
            Value::Text(text) if self.in_comment => {
                self.push(&text.replace(|c: char| c.is_control() || c.is_whitespace(), " "))
            }
            Value::Text(text) if text.is_empty() => Ok(()),
            Value::Text(text) if self.takes_text() => self.push(&self.as_word(text)),
            Value::Text(text) => Err(format!(
                "the text {:?} would become a command, or a number in one: put it in a comment, in quotes or after NAME=",
                format!("{text:.40}")
            )),
            Value::Nil if !self.in_comment => Err("a value is nil".to_owned()),
            number @ Value::Number(_) => number.number().and_then(|_| self.push(&number.to_string())),
            plain => self.push(&plain.to_string()),
        }
    }

    /// In a quoted parameter, a `NAME=` parameter, Bambu's `M1002 name:` or a message.
    fn takes_text(&self) -> bool {
        let Some((command, parameters)) = self.text[self.line_start..].trim_start().split_once(' ') else {
            return false;
        };
        self.in_quotes
            || ["M117", "M118"].iter().any(|message| command.eq_ignore_ascii_case(message))
            || parameters.rsplit(' ').next().is_some_and(|word| word.contains('='))
            || command == "M1002" && parameters.trim_end().ends_with(':')
    }

    /// RepRapFirmware starts a new command at a `G` or `M` and a digit, anywhere outside quotes.
    fn as_word(&self, text: &str) -> String {
        let kept = if self.in_quotes { "+-. " } else { "+-." };
        let (mut word, mut last) = (String::new(), self.text.chars().next_back());
        for character in text.chars() {
            if !self.in_quotes && character.is_ascii_digit() && matches!(last, Some('G' | 'M' | 'g' | 'm')) {
                word.push('_');
            }
            word.push(if character.is_ascii_alphanumeric() || kept.contains(character) {
                character
            } else {
                '_'
            });
            last = Some(character);
        }
        word
    }
}
