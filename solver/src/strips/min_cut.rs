use sfcdecomp_proto::{Axis, Strips};

/// Blocks that prefer X send their preference along the arcs to blocks that prefer Y.
struct Network {
    /// Positive to send, negative to receive.
    surplus: Vec<i64>,
    /// The arcs out of each block. Arc `a ^ 1` is the reverse of arc `a`.
    outgoing: Vec<Vec<usize>>,
    head: Vec<usize>,
    capacity: Vec<i64>,
    /// Blocks that a sender reaches but that reach no receiver: the X side of the cut.
    cut_off: Vec<bool>,
    arrived_by: Vec<Option<usize>>,
}

/// The optimal axes, and the flow's value, which proves them so.
pub fn solve(strips: &Strips, arcs: &[[usize; 2]]) -> (Vec<Axis>, f64) {
    let blocks = &strips.blocks;
    let mut network = Network {
        surplus: blocks.iter().map(|block| i64::from(block.costs[1]) - i64::from(block.costs[0])).collect(),
        outgoing: vec![Vec::new(); blocks.len()],
        head: arcs.iter().flat_map(|&[from, to]| [to, from]).collect(),
        capacity: arcs.iter().flat_map(|_| [strips.strip_cost.into(), 0]).collect(),
        cut_off: vec![false; blocks.len()],
        arrived_by: vec![None; blocks.len()],
    };
    for (arc, &tail) in arcs.iter().flatten().enumerate() {
        network.outgoing[tail].push(arc);
    }
    let mut bound: i64 = blocks.iter().map(|block| i64::from(block.costs[0].min(block.costs[1]))).sum();
    for sender in 0..blocks.len() {
        while network.surplus[sender] > 0 && !network.cut_off[sender] {
            bound += network.send_from(sender);
        }
    }
    (network.cut_off.iter().map(|&along_x| if along_x { Axis::X } else { Axis::Y }).collect(), bound as f64)
}

impl Network {
    /// Sends what it can to the nearest receiver, or finds that none is in reach.
    fn send_from(&mut self, sender: usize) -> i64 {
        let mut reached = vec![sender];
        let mut next = 0;
        while let Some(&block) = reached.get(next).filter(|&&block| self.surplus[block] >= 0) {
            for &arc in &self.outgoing[block] {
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
            next += 1;
        }
        let receiver = reached.get(next).copied();
        let sent = receiver.map_or(0, |receiver| self.augment(sender, receiver));
        for block in reached {
            self.arrived_by[block] = None;
            self.cut_off[block] = receiver.is_none();
        }
        sent
    }

    fn augment(&mut self, sender: usize, receiver: usize) -> i64 {
        let path: Vec<usize> =
            std::iter::successors(self.arrived_by[receiver], |&arc| self.arrived_by[self.head[arc ^ 1]])
                .collect();
        let wanted = self.surplus[sender].min(-self.surplus[receiver]);
        let sent = path.iter().map(|&arc| self.capacity[arc]).fold(wanted, i64::min);
        for arc in path {
            self.capacity[arc] -= sent;
            self.capacity[arc ^ 1] += sent;
        }
        self.surplus[sender] -= sent;
        self.surplus[receiver] += sent;
        sent
    }
}
