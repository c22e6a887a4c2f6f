//! The jobs that start together where the order is free. As many synchronous pairs hold as readily can.

use super::station::Work;

/// Disjoint groups that hold every job, by their first rows. No group waits for itself, directly or not.
pub fn groups(work: &Work) -> Vec<Vec<usize>> {
    let mut groups = Groups::of_pairs(work);
    Walk::new(work).break_loops(&mut groups);
    (0..work.jobs.len())
        .map(|job| std::mem::take(&mut groups.members[groups.of[job]]))
        .filter(|members| !members.is_empty())
        .collect()
}

struct Groups {
    /// The number of each job's group.
    of: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl Groups {
    /// A pair is left out if it would give an operator two jobs at once.
    fn of_pairs(work: &Work) -> Self {
        let jobs = 0..work.jobs.len();
        let mut groups = Self { of: jobs.clone().collect(), members: jobs.clone().map(|job| vec![job]).collect() };
        let busy_sides = |job: usize| [0, 1].map(|side| work.side(job) == side && work.takes_time(job));
        let mut is_busy: Vec<[bool; 2]> = jobs.map(busy_sides).collect();
        for &(a, b) in &work.pairs {
            let mut both = [groups.of[a], groups.of[b]];
            both.sort_by_key(|&group| groups.members[group].len());
            let [small, large] = both;
            if small != large && !(0..2).any(|side| is_busy[small][side] && is_busy[large][side]) {
                is_busy[large] = [0, 1].map(|side| is_busy[small][side] || is_busy[large][side]);
                let joining = std::mem::take(&mut groups.members[small]);
                joining.iter().for_each(|&job| groups.of[job] = large);
                groups.members[large].extend(joining);
            }
        }
        groups
    }

    fn with(&self, job: usize) -> &[usize] {
        &self.members[self.of[job]]
    }

    /// Makes a new group of these jobs.
    fn form(&mut self, jobs: Vec<usize>) {
        jobs.iter().for_each(|&job| self.of[job] = self.members.len());
        self.members.push(jobs);
    }
}

/// A depth-first walk along predecessors, which changes the groups that wait for themselves, and only those.
struct Walk<'a> {
    work: &'a Work<'a>,
    is_done: Vec<bool>,
    /// Each job's predecessors that may still keep it waiting.
    unseen: Vec<Vec<usize>>,
    /// Each job's group waits for the next job.
    path: Vec<usize>,
    /// Where on the path each job's group stands.
    depth: Vec<Option<usize>>,
}

impl<'a> Walk<'a> {
    fn new(work: &'a Work) -> Self {
        let count = work.jobs.len();
        let unseen = work.predecessors.clone();
        Self { work, is_done: vec![false; count], unseen, path: vec![], depth: vec![None; count] }
    }

    fn break_loops(&mut self, groups: &mut Groups) {
        for root in 0..self.is_done.len() {
            while !self.is_done[root] {
                let Some(&last) = self.path.last() else {
                    self.enter(root, groups);
                    continue;
                };
                match self.awaited(last, groups).map(|job| (job, self.depth[job])) {
                    Some((job, None)) => self.enter(job, groups),
                    Some((job, Some(depth))) => self.break_loop(job, depth, groups),
                    None => {
                        groups.with(last).iter().for_each(|&job| self.is_done[job] = true);
                        self.path.pop();
                    }
                }
            }
        }
    }

    fn enter(&mut self, job: usize, groups: &Groups) {
        groups.with(job).iter().for_each(|&member| self.depth[member] = Some(self.path.len()));
        self.path.push(job);
    }

    /// A job that the group of this one still waits for.
    fn awaited(&mut self, job: usize, groups: &Groups) -> Option<usize> {
        let starts_with_it = |other: usize| groups.of[other] == groups.of[job] && !self.work.takes_time(other);
        groups.with(job).iter().find_map(|&member| {
            let others = &mut self.unseen[member];
            while others.pop_if(|&mut other| self.is_done[other] || starts_with_it(other)).is_some() {}
            others.last().copied()
        })
    }

    /// The end of the path waits for `job`, whose group stands at `depth` on it.
    fn break_loop(&mut self, job: usize, depth: usize, groups: &mut Groups) {
        let links = &self.path[depth..];
        let takes_time = links[1..].iter().chain([&job]).any(|&link| self.work.takes_time(link));
        // Precedence alone has no loops, so some group on this one holds several jobs.
        let last_group = links.iter().rposition(|&link| groups.with(link).len() > 1).unwrap_or(0);
        let links = self.path.split_off(if takes_time { depth + last_group } else { depth });
        let members: Vec<usize> = links.iter().flat_map(|&link| groups.with(link)).copied().collect();
        members.iter().for_each(|&member| self.depth[member] = None);
        if takes_time {
            let split = groups.with(links[0]).to_vec();
            split.into_iter().for_each(|member| groups.form(vec![member]));
        } else {
            // A loop that takes no time holds if all of it starts together.
            groups.form(members);
        }
    }
}
