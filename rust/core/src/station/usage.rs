//! What the tasks at each workplace take of the resources: capacities, and room for tools.

use crate::model::rules::Rules;
use crate::model::{Problem, Step, Workplace};

/// For a run of stations.
#[derive(Clone, Debug)]
pub struct Usage<'a> {
    rules: &'a Rules,
    width: usize,
    first: usize,
    /// By workplace and resource: what is left, which is negative where too much is taken.
    room: Vec<i64>,
    /// By workplace and tool: the tasks that need it.
    users: Vec<i32>,
}

impl<'a> Usage<'a> {
    /// With nothing taken yet.
    pub fn new(problem: &'a Problem, stations: std::ops::Range<usize>) -> Self {
        let (rules, width, first) = (&problem.rules, problem.width, stations.start);
        let users = vec![0; stations.len() * width * rules.demanded_tools];
        let workplaces = stations.flat_map(|station| (0..width).map(move |position| Workplace { station, position }));
        let room = workplaces.flat_map(|at| rules.resources.iter().map(move |resource| resource.limit(at))).collect();
        Self { rules, width, first, room, users }
    }

    #[inline]
    pub fn add(&mut self, station: usize, step: Step) {
        self.count(station, step, 1);
    }

    #[inline]
    pub fn remove(&mut self, station: usize, step: Step) {
        self.count(station, step, -1);
    }

    #[inline(always)]
    fn count(&mut self, station: usize, step: Step, sign: i32) {
        let (resources, first) = (self.rules.resources.len(), (station - self.first) * self.width);
        for demand in self.rules.demands.of(step.task()) {
            let mut take = |position: usize| {
                self.room[(first + position) * resources + demand.resource] -= i64::from(sign) * demand.amount;
            };
            let Some(tool) = demand.tool else {
                step.crew().iter().for_each(take);
                continue;
            };
            let users = &mut self.users[(first + step.position()) * self.rules.demanded_tools + tool];
            let was_needed = *users > 0;
            *users += sign;
            if was_needed != (*users > 0) {
                take(step.position());
            }
        }
    }

    /// What a workplace would have left of a resource if it led these tasks too. Too much makes it negative.
    #[inline]
    pub fn room_after(&self, at: Workplace, resource: usize, tasks: &[u32]) -> i64 {
        let (rules, workplace) = (self.rules, (at.station - self.first) * self.width + at.position);
        let demands = tasks.iter().flat_map(|&task| rules.demands.of(task as usize));
        let demands = demands.filter(|demand| demand.resource == resource);
        let is_new = |number: usize, tool: usize| {
            self.users[workplace * rules.demanded_tools + tool] == 0
                && demands.clone().take(number).all(|earlier| earlier.tool != Some(tool))
        };
        let taken = demands.clone().enumerate().filter(|(number, it)| it.tool.is_none_or(|tool| is_new(*number, tool)));
        self.room[workplace * rules.resources.len() + resource] - taken.map(|(_, it)| it.amount).sum::<i64>()
    }

    /// Whether every workplace keeps its limit of one resource.
    pub fn keeps(&self, resource: usize) -> bool {
        self.room.iter().skip(resource).step_by(self.rules.resources.len()).all(|&room| room >= 0)
    }

    /// By how many mean tasks the workplaces of a station are over their limits. It is 0 only if they keep them all.
    #[inline]
    pub fn excess(&self, station: usize) -> f64 {
        let resources = &self.rules.resources;
        let size = self.width * resources.len();
        let room = &self.room[(station - self.first) * size..][..size];
        if room.iter().all(|&room| room >= 0) {
            return 0.0;
        }
        room.iter().zip(resources.iter().cycle()).map(|(&room, it)| (-room).max(0) as f64 / it.mean_amount).sum()
    }
}
