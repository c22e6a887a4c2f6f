//! An account for each rule and cap, of how far it is broken.

use super::layout::Seat;
use super::quota::Quota;
use super::tuning;
use crate::line::Line;
use crate::question::{Caps, Today};
use crate::rules::{Gap, Primitive, Region};
use crate::sides::SideSet;

/// What one rule keeps track of. A task takes part with a key and an amount, whose meaning depends on the gauge.
#[derive(Clone, Debug)]
pub enum Gauge<'a> {
    Within(&'a [Region]),
    /// The amounts on closed sides.
    Closed,
    /// The mated-stations of its two tasks, by key.
    Gap(Gap, [usize; 2]),
    /// The amount in each station.
    Sum(i64, Vec<i64>),
    /// The groups in each station.
    Variety(Vec<Quota>),
    /// The tasks in each station that has any.
    Spread(Quota),
    /// The work in each such station.
    Operators(Quota),
    /// The summed costs, and their cap. The key is a task's home.
    Moves(i64, i64),
}

#[derive(Clone, Debug)]
pub struct Account<'a> {
    pub gauge: Gauge<'a>,
    pub excess: i64,
    /// Of a unit of excess, in ticks of overrun.
    pub price: f32,
    pub usual_price: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub account: u32,
    pub key: u32,
    pub amount: i64,
}

impl Account<'_> {
    /// A negative amount takes a task out. Gauges that go by place alone just note the latest.
    #[inline]
    pub fn add(&mut self, line: &Line, seat: Seat, key: usize, amount: i64) {
        self.excess = match &mut self.gauge {
            Gauge::Within(regions) => regions.iter().map(|region| steps_to(region, seat)).min().unwrap_or(1) as i64,
            Gauge::Closed if line.rules.places.open(seat.station).has(seat.side) => self.excess,
            Gauge::Closed => self.excess + amount,
            Gauge::Gap(gap, stations) => {
                stations[key] = seat.station;
                gap.excess(stations[0], stations[1]) as i64
            }
            Gauge::Sum(most, sums) => {
                let before = (sums[seat.number()] - *most).max(0);
                sums[seat.number()] += amount;
                self.excess - before + (sums[seat.number()] - *most).max(0)
            }
            Gauge::Variety(groups) => {
                let before = groups[seat.number()].excess();
                groups[seat.number()].add(key, amount);
                self.excess - before + groups[seat.number()].excess()
            }
            Gauge::Spread(seats) => {
                seats.add(seat.number(), amount);
                seats.excess() + seats.distance()
            }
            Gauge::Operators(seats) => {
                seats.add(seat.number(), amount);
                seats.excess()
            }
            Gauge::Moves(sum, most) => {
                *sum += if seat.number() == key { 0 } else { amount };
                (*sum - *most).max(0)
            }
        };
    }

    /// Whether a task in this seat has a part in the excess.
    pub fn blames(&self, line: &Line, seat: Seat) -> bool {
        match &self.gauge {
            Gauge::Within(_) | Gauge::Gap(..) | Gauge::Spread(_) => true,
            Gauge::Closed => !line.rules.places.open(seat.station).has(seat.side),
            Gauge::Sum(most, sums) => sums[seat.number()] > *most,
            Gauge::Variety(groups) => groups[seat.number()].is_exceeded(),
            Gauge::Operators(_) | Gauge::Moves(..) => false,
        }
    }
}

/// The mated-stations between a seat and a region, and one more for the wrong side.
fn steps_to(region: &Region, seat: Seat) -> usize {
    let along = region.first.saturating_sub(seat.station) + seat.station.saturating_sub(region.last);
    along + usize::from(!region.sides.has(seat.side))
}

/// The accounts while they are being opened.
pub struct NewAccounts<'a> {
    pub line: &'a Line,
    pub accounts: Vec<Account<'a>>,
    pub shares: Vec<Share>,
    /// The task of each share.
    pub owners: Vec<usize>,
}

impl<'a> NewAccounts<'a> {
    /// Each member is a task, its key and its amount. A typical member's breach costs a part of a mean task time.
    fn open(&mut self, gauge: Gauge<'a>, members: impl Iterator<Item = (usize, usize, i64)>) {
        let (account, first) = (self.accounts.len() as u32, self.shares.len());
        for (task, key, amount) in members {
            self.owners.push(task);
            self.shares.push(Share { account, key: key as u32, amount });
        }
        let amounts = self.shares[first..].iter().map(|share| share.amount as f32);
        let typical = (amounts.sum::<f32>() / (self.shares.len() - first).max(1) as f32).max(1.0);
        let price = tuning::USUAL_PRICE * self.line.mean_time() / typical;
        self.accounts.push(Account { gauge, excess: 0, price, usual_price: price });
    }

    fn open_gap(&mut self, gap: Gap) {
        self.open(Gauge::Gap(gap, [0; 2]), (0..2).map(|key| (gap.tasks[key], key, 1)));
    }

    /// Every task by its time, and a tick more, so that one of no time counts too.
    fn all_tasks(&self) -> impl Iterator<Item = (usize, usize, i64)> + use<'a> {
        self.line.times.iter().enumerate().map(|(task, &time)| (task, 0, time + 1))
    }

    pub fn open_rules(&mut self, seats: usize) {
        let mut closed = SideSet::NONE;
        for rule in &self.line.restrictions {
            match &rule.primitive {
                // No change ever parts the tasks of a tie.
                Primitive::Same(_) | Primitive::Synchronous(_) => {}
                Primitive::Within { task, regions } => self.open(Gauge::Within(regions), [(*task, 0, 1)].into_iter()),
                Primitive::Closed { sides, .. } => closed |= *sides,
                &Primitive::Apart(tasks) => self.open_gap(Gap { tasks, min: 1, max: usize::MAX }),
                &Primitive::Gap(gap) => self.open_gap(gap),
                Primitive::Sum(sum) => {
                    let members = sum.amounts.iter().map(|&(task, amount)| (task, 0, amount));
                    self.open(Gauge::Sum(sum.max, vec![0; seats]), members);
                }
                Primitive::Variety(variety) => {
                    let groups = variety.groups.iter().enumerate();
                    let members = groups.flat_map(|(group, tasks)| tasks.iter().map(move |&task| (task, group, 1)));
                    self.open(Gauge::Variety(vec![Quota::new(variety.max); seats]), members);
                }
                Primitive::Spread(spread) => {
                    self.open(Gauge::Spread(Quota::new(spread.max)), spread.tasks.iter().map(|&task| (task, 0, 1)));
                }
            }
        }
        if !closed.is_empty() {
            self.open(Gauge::Closed, self.all_tasks());
        }
    }

    pub fn open_caps(&mut self, caps: &Caps, today: Option<&Today>) {
        if let Some(most) = caps.operators {
            self.open(Gauge::Operators(Quota::new(most)), self.all_tasks());
        }
        if let (Some(most), Some(today)) = (caps.moves, today) {
            let homes = today.balance.slots.iter().enumerate().filter(|(_, home)| home.is_placed());
            let members = homes.map(|(task, home)| (task, home.seat(), today.costs[task] as i64));
            self.open(Gauge::Moves(0, most.try_into().unwrap_or(i64::MAX)), members);
        }
    }
}
