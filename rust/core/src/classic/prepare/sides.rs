//! Tasks whose sides hang together: choosing the side of one chooses those of all.

use crate::classic::{SideSet, Textbook};
use crate::graph::{Graph, Partition};
use crate::model::Time;

const NO_GROUP: usize = usize::MAX;

#[derive(Debug)]
pub struct Links {
    groups: Partition,
    /// Whether a task is opposite the first of its group.
    opposite: Vec<bool>,
}

impl Links {
    /// `None` if some task would have to be opposite itself.
    pub fn new(line: &Textbook, starts: &Partition) -> Option<Self> {
        let facing = facing(line, starts)?;
        let mut part = vec![NO_GROUP; line.len()];
        let mut opposite = vec![false; line.len()];
        let mut count = 0;
        let mut open = vec![];
        for first in 0..line.len() {
            if part[first] != NO_GROUP {
                continue;
            }
            open.push((first, false));
            while let Some((task, is_opposite)) = open.pop() {
                if part[task] == NO_GROUP {
                    part[task] = count;
                    opposite[task] = is_opposite;
                    open.extend(line.rules.same.of(task).map(|other| (other, is_opposite)));
                    open.extend(facing.of(task).map(|other| (other, !is_opposite)));
                } else if opposite[task] != is_opposite {
                    return None;
                }
            }
            count += 1;
        }
        let members = Graph::new(count, part.iter().copied().zip(0..));
        Some(Self { groups: Partition { part, members }, opposite })
    }

    /// Each task's sides, less those that would leave a linked task none. `None` if that leaves none at all.
    pub fn narrowed(&self, line: &Textbook) -> Option<Vec<SideSet>> {
        let mut narrowed = vec![SideSet::NONE; line.len()];
        for first in (0..line.len()).filter(|&task| self.leads(task)) {
            let sides = self.agreed(first, |task| line.sides_of(task) & line.rules.places.allowed_anywhere(task));
            self.following(first, sides).for_each(|(task, sides)| narrowed[task] = sides);
        }
        (!narrowed.contains(&SideSet::NONE)).then_some(narrowed)
    }

    /// Whether the task is the first of its group.
    pub fn leads(&self, task: usize) -> bool {
        self.groups.with(task).next() == Some(task)
    }

    /// The sides of a task that leave every task of its group one of its `own` sides.
    #[inline]
    pub fn agreed(&self, task: usize, own: impl Fn(usize) -> SideSet) -> SideSet {
        self.groups.with(task).fold(SideSet::BOTH, |sides, other| sides & self.seen_from(task, other, own(other)))
    }

    /// Every task of the group, with the sides that follow from these `sides` of one.
    #[inline]
    pub fn following(&self, task: usize, sides: SideSet) -> impl Iterator<Item = (usize, SideSet)> + '_ {
        self.groups.with(task).map(move |other| (other, self.seen_from(task, other, sides)))
    }

    /// The sides of the `other` task that follow from these `sides` of one: both, if the two are not linked.
    #[inline]
    pub fn implied(&self, task: usize, sides: SideSet, other: usize) -> SideSet {
        let are_linked = self.groups.part[task] == self.groups.part[other];
        if are_linked { self.seen_from(task, other, sides) } else { SideSet::BOTH }
    }

    #[inline]
    fn seen_from(&self, task: usize, other: usize, sides: SideSet) -> SideSet {
        if self.opposite[task] == self.opposite[other] { sides } else { sides.mirrored() }
    }

    /// The most work that one group puts on one operator.
    pub fn heaviest_side(&self, line: &Textbook) -> Time {
        let mut work = vec![[0; 2]; self.groups.count()];
        for (task, time) in line.times.iter().enumerate() {
            work[self.groups.part[task]][usize::from(self.opposite[task])] += time;
        }
        work.into_iter().flatten().max().unwrap_or(0)
    }
}

/// The pairs of tasks on opposite sides. Two that take time and start together need an operator each, even where no
/// rule pairs them. `None` if three would.
fn facing(line: &Textbook, starts: &Partition) -> Option<Graph> {
    let mut pairs: Vec<_> = line.rules.synchronous.arcs().collect();
    for start in (0..starts.count()).filter(|&start| starts.members.degree(start) > 2) {
        let timed: Vec<usize> = starts.members.of(start).filter(|&task| line.times[task] > 0).collect();
        match timed[..] {
            [] | [_] => {}
            [a, b] => pairs.push((a, b)),
            _ => return None,
        }
    }
    Some(Graph::undirected(line.len(), pairs))
}
