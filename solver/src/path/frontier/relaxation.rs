//! The least cost of finishing from each plug pattern when cycles are allowed.
//!
//! A pattern leaves out the edge along the row: loose ends come in pairs, so parity gives it.

use std::cell::RefCell;

use super::sweep::{Step, Sweep};

const IMPOSSIBLE: i16 = i16::MAX;
const LANES: usize = 16;

thread_local! {
    /// Fresh pages for each cell would cost more than filling them does.
    static TABLE: RefCell<Vec<i16>> = const { RefCell::new(Vec::new()) };
}

pub struct CostToGo<'a> {
    table: &'a [i16],
    /// Where the patterns before each step start in the table.
    starts: Vec<usize>,
    /// Costs are rounded down by this many bits, to fit the table and stay a lower bound.
    shift: u32,
}

impl CostToGo<'_> {
    pub fn at(&self, placed: usize, plugs: usize) -> Option<u64> {
        let units = self.table[self.starts[placed] + plugs];
        (units != IMPOSSIBLE).then_some((units as u64) << self.shift)
    }
}

pub fn with_cost_to_go<T>(sweep: &Sweep, use_it: impl FnOnce(&CostToGo) -> T) -> T {
    let dearest: u64 = sweep.steps.iter().filter_map(|step| step.choices.iter().map(|c| c.cost).max()).sum();
    let shift = (dearest / IMPOSSIBLE as u64 + 1).next_power_of_two().ilog2();
    let mut starts = vec![0];
    for step in &sweep.steps {
        starts.push(starts[starts.len() - 1] + step.patterns());
    }
    TABLE.with_borrow_mut(|table| {
        table.resize(table.len().max(sweep.table_entries()), 0);
        table[starts[sweep.steps.len()]] = 0;
        // Entry and exit flip the parity, and both are behind us after the last step.
        let mut odd = false;
        for (placed, step) in sweep.steps.iter().enumerate().rev() {
            odd ^= step.is_end;
            let (before, after) = table.split_at_mut(starts[placed + 1]);
            fill(step, &prices(step, odd, shift), &mut before[starts[placed]..], after);
        }
        use_it(&CostToGo { table, starts, shift })
    })
}

/// Indexed by the bystanders' parity, the plug that arrives and the plug that leaves.
type Prices = [[[i16; 2]; 2]; 2];

fn prices(step: &Step, odd: bool, shift: u32) -> Prices {
    let mut prices = [[[IMPOSSIBLE; 2]; 2]; 2];
    for choice in &step.choices {
        let [along, arrives] = choice.uses.arriving;
        let parity = usize::from(odd ^ along ^ arrives);
        prices[parity][usize::from(arrives)][usize::from(choice.uses.leaving[0])] =
            (choice.cost >> shift) as i16;
    }
    prices
}

fn fill(step: &Step, prices: &Prices, before: &mut [i16], after: &[i16]) {
    let count = 1 << step.bystanders;
    // With no edge to leave by, its price is impossible and either half will do.
    let (without, with) = (&after[..count], &after[count * usize::from(step.has.leaving[0])..][..count]);
    let parity = |pattern: usize| pattern.count_ones() as usize % 2;
    let best = |price: [i16; 2], without: i16, with: i16| {
        without.saturating_add(price[0]).min(with.saturating_add(price[1]))
    };
    if !step.has.arriving[1] || count < LANES {
        let arrivals = 1 + usize::from(step.has.arriving[1]);
        for (pattern, out) in before.chunks_exact_mut(arrivals).enumerate() {
            for (out, &price) in out.iter_mut().zip(&prices[parity(pattern)]) {
                *out = best(price, without[pattern], with[pattern]);
            }
        }
        return;
    }
    // The same sums with the prices laid out lane by lane, which compiles to vector instructions.
    let lanes = |odd: usize, arrives: usize, leaves: usize| -> [i16; LANES] {
        std::array::from_fn(|lane| prices[odd ^ parity(lane)][arrives][leaves])
    };
    let laid_out = [0, 1].map(|odd| [0, 1].map(|arrives| [0, 1].map(|leaves| lanes(odd, arrives, leaves))));
    let inputs = without.as_chunks::<LANES>().0.iter().zip(with.as_chunks::<LANES>().0);
    for (chunk, (out, (without, with))) in
        before.as_chunks_mut::<{ 2 * LANES }>().0.iter_mut().zip(inputs).enumerate()
    {
        let [unused, used] = &laid_out[parity(chunk)];
        for lane in 0..LANES {
            out[2 * lane] = best([unused[0][lane], unused[1][lane]], without[lane], with[lane]);
            out[2 * lane + 1] = best([used[0][lane], used[1][lane]], without[lane], with[lane]);
        }
    }
}
