use sfcdecomp_proto::{Axis, Block, Strips};

/// Blocks that prefer one axis send their preference along the arcs to blocks that prefer the other.
struct Network {
    /// Positive to send, negative to receive.
    surplus: Vec<i64>,
    /// The arcs out of each block, and how many there are. Arc `a ^ 1` is the reverse of arc `a`.
    outgoing: Vec<([u32; 4], u8)>,
    head: Vec<usize>,
    capacity: Vec<i64>,
    /// Blocks that a sender reaches but that reach no receiver: the senders' side of the cut.
    cut_off: Vec<bool>,
    arrived_by: Vec<Option<usize>>,
}

/// The optimal axes, and the flow's value, which proves them so.
pub fn solve(strips: &Strips, arcs: &[[usize; 2]]) -> (Vec<Axis>, f64) {
    let blocks = &strips.blocks;
    let saving = |block: &Block, axis: Axis| {
        i64::from(block.costs[axis.other() as usize]) - i64::from(block.costs[axis as usize])
    };
    // One search can serve many receivers, so the minority sends.
    let fans = |axis: Axis| blocks.iter().filter(|block| saving(block, axis) > 0).count();
    let sending = std::cmp::min_by_key(Axis::X, Axis::Y, |&axis| fans(axis));
    let (forth, back) = (strips.strip_cost.into(), 0);
    let mut network = Network {
        surplus: blocks.iter().map(|block| saving(block, sending)).collect(),
        outgoing: vec![([0; 4], 0); blocks.len()],
        head: arcs.iter().flat_map(|&[from, to]| [to, from]).collect(),
        capacity: if sending == Axis::X { [forth, back] } else { [back, forth] }.repeat(arcs.len()),
        cut_off: vec![false; blocks.len()],
        arrived_by: vec![None; blocks.len()],
    };
    for (arc, &tail) in arcs.iter().flatten().enumerate() {
        let (arcs, count) = &mut network.outgoing[tail];
        arcs[usize::from(*count)] = arc as u32;
        *count += 1;
    }
    let mut bound: i64 = blocks.iter().map(|block| i64::from(block.costs[0].min(block.costs[1]))).sum();
    for sender in 0..blocks.len() {
        while network.surplus[sender] > 0 && !network.cut_off[sender] {
            bound += network.send_from(sender);
        }
    }
    (
        network
            .cut_off
            .iter()
            .map(|&is_cut_off| if is_cut_off { sending } else { sending.other() })
            .collect(),
        bound as f64,
    )
}

impl Network {
    /// Sends what it can to receivers, the nearest first, or finds that none is in reach.
    fn send_from(&mut self, sender: usize) -> i64 {
        let mut reached = vec![sender];
        let (mut next, mut sent) = (0, 0);
        while let Some(&block) = reached.get(next).filter(|_| self.surplus[sender] > 0) {
            next += 1;
            if self.surplus[block] < 0 {
                sent += self.augment(sender, block);
            }
            if self.surplus[block] < 0 {
                // The way here is full, and so is the way to all beyond.
                continue;
            }
            let (arcs, count) = self.outgoing[block];
            for arc in arcs[..count.into()].iter().map(|&arc| arc as usize) {
                let head = self.head[arc];
                if self.capacity[arc] > 0
                    && head != sender
                    && !self.cut_off[head]
                    && self.arrived_by[head].is_none()
                {
                    self.arrived_by[head] = Some(arc);
                    reached.push(head);
                }
            }
        }
        for block in reached {
            self.arrived_by[block] = None;
            self.cut_off[block] = sent == 0;
        }
        sent
    }

    fn augment(&mut self, sender: usize, receiver: usize) -> i64 {
        let path =
            || std::iter::successors(self.arrived_by[receiver], |&arc| self.arrived_by[self.head[arc ^ 1]]);
        let wanted = self.surplus[sender].min(-self.surplus[receiver]);
        let sent = path().map(|arc| self.capacity[arc]).fold(wanted, i64::min);
        for arc in path() {
            self.capacity[arc] -= sent;
            self.capacity[arc ^ 1] += sent;
        }
        self.surplus[sender] -= sent;
        self.surplus[receiver] += sent;
        sent
    }
}
