//! How far each rule and cap is broken, and the price of that.
//!
//! The annealer may break any of them on its way. Each has a price of its own, which rises while it stays broken and
//! falls while it holds, so that the search keeps crossing the edge of what is allowed.

use super::accounts::{Account, Gauge, NewAccounts, Share};
use super::layout::Seat;
use super::tuning;
use crate::line::Line;
use crate::line::graph::Graph;
use crate::question::{Caps, Today};

#[derive(Clone, Debug)]
pub struct Breaches<'a> {
    line: &'a Line,
    accounts: Vec<Account<'a>>,
    shares: Vec<Share>,
    /// The task of each share.
    owners: Vec<usize>,
    shares_by_task: Graph,
    broken: usize,
    cost: f64,
}

impl<'a> Breaches<'a> {
    /// For tasks in these `seats`, on a line of `caps.most_stations()`.
    pub fn new(line: &'a Line, caps: &Caps, today: Option<&Today>, seats: &[Seat]) -> Self {
        let mut new = NewAccounts { line, accounts: vec![], shares: vec![], owners: vec![] };
        new.open_rules(2 * caps.most_stations());
        new.open_caps(caps, today);
        let NewAccounts { accounts, shares, owners, .. } = new;
        let shares_by_task = Graph::new(line.len(), owners.iter().copied().zip(0..));
        let mut breaches = Self { line, accounts, shares, owners, shares_by_task, broken: 0, cost: 0.0 };
        for (task, &seat) in seats.iter().enumerate() {
            breaches.book(task, None, seat);
        }
        breaches
    }

    pub fn is_empty(&self) -> bool {
        self.accounts.is_empty()
    }

    pub fn len(&self) -> usize {
        self.accounts.len()
    }

    pub fn all_hold(&self) -> bool {
        self.broken == 0
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The most that moving this task could save.
    #[inline]
    pub fn stake(&self, task: usize) -> f32 {
        if self.broken == 0 {
            return 0.0;
        }
        let of_share = |share: Share| {
            let Account { excess, price, gauge, .. } = &self.accounts[share.account as usize];
            let by_distance = matches!(gauge, Gauge::Within(_) | Gauge::Gap(..) | Gauge::Spread(_));
            price * if by_distance { *excess } else { share.amount.min(*excess) } as f32
        };
        self.shares_by_task.of(task).map(|share| of_share(self.shares[share])).sum()
    }

    /// Books that a task takes a seat, and leaves the one that it had.
    #[inline]
    pub fn book(&mut self, task: usize, from: Option<Seat>, to: Seat) {
        for share in self.shares_by_task.of(task).map(|share| self.shares[share]) {
            let account = &mut self.accounts[share.account as usize];
            let old = account.excess;
            if let Some(from) = from {
                account.add(self.line, from, share.key as usize, -share.amount);
            }
            account.add(self.line, to, share.key as usize, share.amount);
            self.cost += f64::from(account.price) * (account.excess - old) as f64;
            self.broken = self.broken + usize::from(account.excess > 0) - usize::from(old > 0);
        }
    }

    /// The tasks that have a part in some breach.
    pub fn culprits(&self, seat_of: impl Fn(usize) -> Seat) -> Vec<usize> {
        if self.all_hold() {
            return vec![];
        }
        let is_to_blame = |&(share, &task): &(&Share, &usize)| {
            let account = &self.accounts[share.account as usize];
            account.excess > 0 && account.blames(self.line, seat_of(task))
        };
        self.shares.iter().zip(&self.owners).filter(is_to_blame).map(|(_, &task)| task).collect()
    }

    pub fn adapt_prices(&mut self) {
        for account in &mut self.accounts {
            let factor = if account.excess > 0 { tuning::PRICE_RISE } else { tuning::PRICE_FALL };
            let [least, most] = tuning::PRICE_RANGE.map(|times| times * account.usual_price);
            account.price = (account.price * factor).clamp(least, most);
        }
        self.cost = self.accounts.iter().map(|account| f64::from(account.price) * account.excess as f64).sum();
    }

    /// The excess of each rule, to hold against that of a fresh count.
    pub fn excesses(&self) -> Vec<i64> {
        self.accounts.iter().map(|account| account.excess).collect()
    }
}
