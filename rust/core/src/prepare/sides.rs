//! Tasks whose sides hang together: choosing the side of one chooses those of all.

use crate::line::graph::{Graph, Partition};
use crate::line::{Line, Time};

#[derive(Debug)]
pub struct Links {
    groups: Partition,
    /// Whether a task is opposite the first of its group.
    opposite: Vec<bool>,
}

impl Links {
    /// `None` if some task would have to be opposite itself.
    pub fn new(line: &Line, starts: &Partition) -> Option<Self> {
        // Two tasks that take time and start together need an operator each, even where no rule pairs them.
        let mut pairs: Vec<_> = line.rules.synchronous.arcs().collect();
        for start in (0..starts.count()).filter(|&start| starts.members.degree(start) > 2) {
            match starts.members.of(start).filter(|&task| line.times[task] > 0).collect::<Vec<_>>()[..] {
                [] | [_] => {}
                [a, b] => pairs.push((a, b)),
                _ => return None,
            }
        }
        let facing = Graph::undirected(line.len(), pairs);
        let (mut part, mut opposite, mut count) = (vec![usize::MAX; line.len()], vec![false; line.len()], 0);
        let mut open = vec![];
        for first in 0..line.len() {
            if part[first] != usize::MAX {
                continue;
            }
            open.push((first, false));
            while let Some((task, across)) = open.pop() {
                if part[task] == usize::MAX {
                    (part[task], opposite[task]) = (count, across);
                    open.extend(line.rules.same.of(task).map(|other| (other, across)));
                    open.extend(facing.of(task).map(|other| (other, !across)));
                } else if opposite[task] != across {
                    return None;
                }
            }
            count += 1;
        }
        let members = Graph::new(count, part.iter().copied().zip(0..));
        Some(Self { groups: Partition { part, members }, opposite })
    }

    /// Each task's sides, less those that would leave a linked task none. `None` if that leaves none at all.
    pub fn narrowed(&self, line: &Line) -> Option<Vec<u8>> {
        let mut directions = vec![0; line.len()];
        for first in (0..line.len()).filter(|&task| self.leads(task)) {
            let sides =
                self.agreed(first, |task| line.directions[task] & line.rules.places.allowed_anywhere(task).bits());
            self.following(first, sides).for_each(|(task, sides)| directions[task] = sides);
        }
        (!directions.contains(&0)).then_some(directions)
    }

    /// Whether the task is the first of its group.
    pub fn leads(&self, task: usize) -> bool {
        self.groups.with(task).next() == Some(task)
    }

    /// The sides of a task that leave every task of its group one of its `own` sides.
    #[inline]
    pub fn agreed(&self, task: usize, own: impl Fn(usize) -> u8) -> u8 {
        self.groups.with(task).fold(3, |sides, other| sides & self.seen_from(task, other, own(other)))
    }

    /// Every task of the group, with the sides that follow from these `sides` of one.
    #[inline]
    pub fn following(&self, task: usize, sides: u8) -> impl Iterator<Item = (usize, u8)> + '_ {
        self.groups.with(task).map(move |other| (other, self.seen_from(task, other, sides)))
    }

    #[inline]
    fn seen_from(&self, task: usize, other: usize, sides: u8) -> u8 {
        if self.opposite[task] == self.opposite[other] { sides } else { sides >> 1 | (sides & 1) << 1 }
    }

    /// The most work that one group puts on one operator.
    pub fn heaviest_side(&self, line: &Line) -> Time {
        let mut work = vec![[0; 2]; self.groups.count()];
        (0..line.len())
            .for_each(|task| work[self.groups.part[task]][usize::from(self.opposite[task])] += line.times[task]);
        work.into_iter().flatten().max().unwrap_or(0)
    }
}
