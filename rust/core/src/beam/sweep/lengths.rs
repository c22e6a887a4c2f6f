//! Looks tasks up by their time, to about one part in 8,000 of the longest.

use super::set::Set;
use crate::line::Time;

pub struct Lengths<const N: usize> {
    /// The shortest tasks, by their number.
    first: Vec<Set<N>>,
    /// For each time, less its `shift` lowest bits, how many tasks are no longer.
    counts: Vec<u16>,
    shift: u32,
    /// Of those that take any time.
    pub shortest: Time,
}

impl<const N: usize> Lengths<N> {
    pub fn new(times: impl Iterator<Item = Time>) -> Self {
        let mut sorted: Vec<(Time, usize)> = times.zip(0..).collect();
        sorted.sort_unstable();
        let longest = sorted.last().map_or(0, |task| task.0);
        let shift = (Time::BITS - longest.leading_zeros()).saturating_sub(13);
        let (mut first, mut counts, mut set) = (vec![Set::EMPTY], vec![], Set::EMPTY);
        for (count, &(time, task)) in sorted.iter().enumerate() {
            counts.resize((time >> shift) as usize + 1, count as u16);
            set.put(task, true);
            first.push(set);
        }
        counts.push(sorted.len() as u16);
        let shortest = sorted.iter().map(|task| task.0).find(|&time| time > 0).unwrap_or(0);
        Self { first, counts, shift, shortest }
    }

    #[inline(always)]
    pub fn up_to(&self, time: Time) -> Set<N> {
        let at = ((time >> self.shift) + 1).clamp(0, self.counts.len() as Time - 1);
        self.first[usize::from(self.counts[at as usize])]
    }
}

#[test]
fn it_finds_exactly_the_tasks_that_are_no_longer() {
    let times = [7, 0, 3, 7, 12, 3];
    let lengths = Lengths::<1>::new(times.into_iter());
    for time in -3..16 {
        assert_eq!(lengths.up_to(time), (0..times.len()).filter(|&task| times[task] <= time).collect());
    }
    assert_eq!(lengths.shortest, 3);
}
