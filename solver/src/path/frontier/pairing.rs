use super::sweep::{Choice, Step};

const UNUSED: u64 = 0;
const OPEN: u64 = 1;
const CLOSE: u64 = 2;
/// A loose end whose piece leads to the entry or the exit.
const TAIL: u64 = 3;

/// Two bits for each frontier edge, from left to right. Pieces cannot cross, so their ends nest
/// like brackets.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Pairing(u64);

impl Pairing {
    pub fn arrivals(self, step: &Step) -> [bool; 2] {
        let slots = arriving_slots(step);
        [0, 1].map(|edge| step.has.arriving[edge] && self.get(slots[edge]) != UNUSED)
    }

    /// The pairing once the pixel is placed, unless that closes a cycle or ends the route early.
    pub fn after(mut self, step: &Step, choice: &Choice, is_last: bool) -> Option<Self> {
        let slots = arriving_slots(step);
        // The entry and the exit act as one more arriving end.
        let mut ends = (0..2)
            .filter(|&edge| choice.uses.arriving[edge])
            .map(|edge| (self.get(slots[edge]), slots[edge]))
            .chain(step.is_end.then_some((TAIL, 0)));
        let leaving = match (ends.next(), ends.next()) {
            (None, _) => [OPEN, CLOSE],
            (Some((label, _)), None) => choice.uses.leaving.map(|used| if used { label } else { UNUSED }),
            (Some((OPEN, _)), Some((CLOSE, _))) => return None,
            (Some((TAIL, _)), Some((TAIL, _))) => is_last.then_some([UNUSED; 2])?,
            (Some((TAIL, _)), Some((_, slot))) | (Some((_, slot)), Some((TAIL, _))) => {
                self.set(self.partner(slot), TAIL);
                [UNUSED; 2]
            }
            (Some((_, a)), Some((_, b))) => {
                let (a, b) = (self.partner(a), self.partner(b));
                self.set(a.min(b), OPEN);
                self.set(a.max(b), CLOSE);
                [UNUSED; 2]
            }
        };
        let mut right = self.0 >> (2 * (slots[1] + u32::from(step.has.arriving[1])));
        for edge in [1, 0].into_iter().filter(|&edge| step.has.leaving[edge]) {
            right = right << 2 | leaving[edge];
        }
        let left = self.0 & ((1 << (2 * step.position)) - 1);
        Some(Self(left | right << (2 * step.position)))
    }

    fn get(self, slot: u32) -> u64 {
        self.0 >> (2 * slot) & 3
    }

    fn set(&mut self, slot: u32, label: u64) {
        self.0 ^= (self.get(slot) ^ label) << (2 * slot);
    }

    fn partner(self, mut slot: u32) -> u32 {
        let nesting = |slot| [0, 1, -1, 0][self.get(slot) as usize];
        let direction: i32 = nesting(slot);
        let mut depth = direction;
        while depth != 0 {
            slot = slot.wrapping_add_signed(direction);
            depth += nesting(slot);
        }
        slot
    }
}

fn arriving_slots(step: &Step) -> [u32; 2] {
    [step.position, step.position + u32::from(step.has.arriving[0])]
}
