//! The rules that reach from one station to another: how far each is broken, and the price of that.
//!
//! A price rises while its rule stays broken and falls while it holds, so that the search keeps crossing the edge of
//! what is allowed.

use crate::graph::Graph;
use crate::model::groups::Groups;
use crate::model::rules::{Gap, Tool, Within};
use crate::model::{Problem, Workplace};
use crate::search::tuning::anneal::{MOST_SITES_IN_TURN, NO_WAY, SITES_BESIDE, WAY_OF_A_FURTHER_SITE};

#[derive(Clone, Debug)]
enum Rule<'a> {
    Within(&'a Within),
    Gap(&'a Gap),
    /// With the sites of its tasks in ascending order, and the number of tasks at each.
    Tool(&'a Tool, Vec<(Workplace, usize)>),
}

#[derive(Clone, Debug)]
struct Penalty<'a> {
    rule: Rule<'a>,
    /// It falls with each move towards keeping the rule, and is 0 once that holds.
    excess: usize,
    /// Of a unit of excess, in mean task times.
    price: f64,
}

impl Rule<'_> {
    fn tasks(&self) -> &[usize] {
        match self {
            Self::Within(within) => std::slice::from_ref(&within.task),
            Self::Gap(gap) => &gap.tasks,
            Self::Tool(tool, _) => &tool.tasks,
        }
    }

    #[inline]
    fn excess(&self, at: &[Workplace], groups: &Groups) -> usize {
        match self {
            Self::Within(within) => within.distance(at[within.task]),
            Self::Gap(gap) => gap.excess(at[gap.tasks[0]].station, at[gap.tasks[1]].station),
            Self::Tool(tool, sites) if sites.len() <= tool.count => 0,
            Self::Tool(tool, sites) => effort_to_clear(tool, sites, at, groups),
        }
    }
}

/// Gives up the sites that are least missed, one by one, and returns the ways of all tasks to the nearest that is left.
fn effort_to_clear(tool: &Tool, sites: &[(Workplace, usize)], at: &[Workplace], groups: &Groups) -> usize {
    let mut kept: Vec<Workplace> = sites.iter().map(|site| site.0).collect();
    loop {
        let (mut effort, mut losses) = (0, vec![0; kept.len()]);
        for &task in &tool.tasks {
            let (own, positions) = (tool.site(at[task]), groups.positions_of(task));
            let middle = kept.partition_point(|&site| site < own);
            let (mut nearest, mut second) = ((NO_WAY, middle.min(kept.len() - 1)), NO_WAY);
            let beside = kept.iter().enumerate().take(middle + SITES_BESIDE).skip(middle.saturating_sub(SITES_BESIDE));
            for (number, &Workplace { station, position }) in beside {
                if tool.is_shared || positions.has(position) {
                    let way = station.abs_diff(own.station) + usize::from(position != own.position);
                    second = second.min(way.max(nearest.0));
                    nearest = nearest.min((way, number));
                }
            }
            effort += nearest.0;
            losses[nearest.1] += second - nearest.0;
        }
        let surplus = kept.len() - tool.count;
        if surplus == 1 || surplus > MOST_SITES_IN_TURN {
            // Losses that are taken all at once are too low, so each further site counts for more.
            losses.select_nth_unstable(surplus - 1);
            let further = surplus.saturating_sub(MOST_SITES_IN_TURN) * WAY_OF_A_FURTHER_SITE;
            return (effort + further + losses[..surplus].iter().sum::<usize>()).max(1);
        }
        kept.remove((0..kept.len()).min_by_key(|&number| losses[number]).unwrap_or(0));
    }
}

#[derive(Clone, Debug)]
pub struct Penalties<'a> {
    groups: &'a Groups,
    all: Vec<Penalty<'a>>,
    by_task: Graph,
    /// By task. It is kept up only for the tasks that some rule names.
    at: Vec<Workplace>,
    broken: usize,
    /// In mean task times.
    cost: f64,
}

impl<'a> Penalties<'a> {
    pub fn new(problem: &'a Problem, at: Vec<Workplace>) -> Self {
        let with_sites = |tool: &'a Tool| {
            let mut sites: Vec<Workplace> = tool.tasks.iter().map(|&task| tool.site(at[task])).collect();
            sites.sort_unstable();
            Rule::Tool(tool, sites.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect())
        };
        // No change parts tasks that must share a station.
        let gaps = problem.rules.gaps.all.iter().filter(|gap| gap.max > 0).map(Rule::Gap);
        let rules = problem
            .rules
            .within
            .all
            .iter()
            .map(Rule::Within)
            .chain(gaps)
            .chain(problem.rules.tools.all.iter().map(with_sites));
        let all: Vec<Penalty> =
            rules.map(|rule| Penalty { excess: rule.excess(&at, problem.groups()), rule, price: 1.0 }).collect();
        let members =
            all.iter().enumerate().flat_map(|(number, it)| it.rule.tasks().iter().map(move |&task| (task, number)));
        Self {
            by_task: Graph::new(problem.len(), members),
            broken: all.iter().filter(|penalty| penalty.excess > 0).count(),
            cost: all.iter().map(|penalty| penalty.excess as f64).sum(),
            groups: problem.groups(),
            all,
            at,
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    pub fn all_hold(&self) -> bool {
        self.broken == 0
    }

    /// How many rules are broken.
    #[inline]
    pub fn broken(&self) -> usize {
        self.broken
    }

    /// How many of them have a task that is not inside some stretch.
    pub fn broken_outside(&self, is_inside: impl Fn(usize) -> bool) -> usize {
        self.all.iter().filter(|it| it.excess > 0 && !it.rule.tasks().iter().all(|&task| is_inside(task))).count()
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The most that moving this task could save.
    #[inline]
    pub fn stake(&self, task: usize) -> f64 {
        self.by_task.of(task).map(|number| self.all[number].price * self.all[number].excess as f64).sum()
    }

    /// Notes that a task has gone to a workplace.
    #[inline]
    pub fn shift(&mut self, task: usize, to: Workplace) {
        if self.by_task.degree(task) == 0 || self.at[task] == to {
            return;
        }
        let from = std::mem::replace(&mut self.at[task], to);
        for number in self.by_task.of(task) {
            let penalty = &mut self.all[number];
            if let Rule::Tool(tool, sites) = &mut penalty.rule {
                match sites.binary_search_by_key(&tool.site(to), |site| site.0) {
                    Ok(site) => sites[site].1 += 1,
                    Err(site) => sites.insert(site, (tool.site(to), 1)),
                }
                let left = sites.partition_point(|site| site.0 < tool.site(from));
                sites[left].1 -= 1;
                if sites[left].1 == 0 {
                    sites.remove(left);
                }
            }
            let old = std::mem::replace(&mut penalty.excess, penalty.rule.excess(&self.at, self.groups));
            self.cost += penalty.price * (penalty.excess as f64 - old as f64);
            self.broken = self.broken + usize::from(penalty.excess > 0) - usize::from(old > 0);
        }
    }

    /// The tasks of the rules that are broken.
    pub fn culprits(&self) -> impl Iterator<Item = usize> {
        let broken = self.all.iter().filter(|penalty| penalty.excess > 0).take(self.broken);
        broken.flat_map(|penalty| penalty.rule.tasks()).copied()
    }

    pub fn take_prices_of(&mut self, other: &Self) {
        self.all.iter_mut().zip(&other.all).for_each(|(own, other)| own.price = other.price);
        self.set_prices(|price, _| price);
    }

    pub fn set_prices(&mut self, new_price: impl Fn(f64, bool) -> f64) {
        self.all.iter_mut().for_each(|penalty| penalty.price = new_price(penalty.price, penalty.excess > 0));
        self.cost = self.all.iter().map(|penalty| penalty.price * penalty.excess as f64).sum();
    }

    #[cfg(test)]
    pub fn excesses(&self) -> Vec<usize> {
        self.all.iter().map(|penalty| penalty.excess).collect()
    }
}
