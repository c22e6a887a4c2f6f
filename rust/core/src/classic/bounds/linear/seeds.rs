//! The first loads of the linear programme. Without loads that cover every task well, its prices would swing wildly.

use crate::bits::{self, flip};
use crate::classic::bounds::company::Company;
use crate::random::Random;

/// Each task of a load is one of so many longest that still fit.
const CHOICES: usize = 4;

/// Packs every task once, about as best fit decreasing would. Tells `on_load` the ranks of each load.
pub fn pack_greedily(company: &Company, random: &mut Random, mut on_load: impl FnMut(&[usize])) {
    let mut left = bits::empty(company.len());
    (0..company.len()).for_each(|rank| flip(&mut left, rank));
    let mut load = vec![];
    let mut room = company.cycle;
    loop {
        let fitting = company.times.partition_point(|&time| time <= room);
        let may_join = |word: usize| load.iter().fold(left[word], |all, &rank| all & company.mates.of(rank)[word]);
        match bits::members_below(fitting, may_join).take(1 + random.below(CHOICES)).last() {
            Some(rank) => {
                flip(&mut left, rank);
                room -= company.times[rank];
                load.push(rank);
            }
            None if load.is_empty() => return,
            None => {
                on_load(&load);
                load.clear();
                room = company.cycle;
            }
        }
    }
}
