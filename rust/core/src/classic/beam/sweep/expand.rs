//! The steps that a half-filled station can take, and their ranks.

use super::Sweep;
use super::limits::Limits;
use super::pool::{NEVER, NO_UNIT, Pool};
use super::state::{State, Step, Timing};
use crate::bits::mix;
use crate::classic::Side;
use crate::classic::beam::tuning::work::{EFFORT_PER_STEP, GLANCE_EFFORT, RANK_EFFORT, STATE_EFFORT, TRIAL_EFFORT};
use crate::model::Time;

/// Spreads the bits of one finish before the other is added.
const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A ready unit that is among the first to have to start.
#[derive(Clone, Copy)]
struct Urgent {
    unit: usize,
    latest_start: Time,
}

/// What all the steps from one state share.
struct Survey {
    /// The number of the state.
    from: usize,
    /// The two most urgent ready units, which stand for all.
    most_urgent: Urgent,
    next_urgent: Urgent,
    /// How long the state may still idle.
    tightest: Time,
    /// No step ranks lower, but by the worth of what it places.
    least_rank: f32,
    /// The moment up to which a wait would last.
    wait_until: Time,
    /// Whether no free unit would fit into that wait.
    may_wait: bool,
    effort: usize,
}

impl Survey {
    #[inline(always)]
    fn new<const N: usize, G: Limits<N>>(sweep: &Sweep<N, G>, state: &State<N, G>, from: usize) -> Self {
        let mut ready = state.ready.members();
        let mut urgent = || match ready.next() {
            Some(unit) => Urgent { unit, latest_start: sweep.pool.units[unit].latest_start },
            None => Urgent { unit: NO_UNIT.into(), latest_start: NEVER },
        };
        let [left, right] = state.finish;
        let tightest = state.tightest();
        Self {
            from,
            most_urgent: urgent(),
            next_urgent: urgent(),
            tightest,
            least_rank: state.cost - sweep.stage.style.for_slack * tightest as f32,
            wait_until: if left == right { sweep.stage.cycle } else { left.max(right) },
            may_wait: true,
            effort: STATE_EFFORT,
        }
    }

    /// The latest start of the most urgent ready unit but this one.
    #[inline(always)]
    fn latest_start_besides(&self, unit: usize) -> Time {
        if self.most_urgent.unit == unit { self.next_urgent.latest_start } else { self.most_urgent.latest_start }
    }
}

impl<const N: usize, G: Limits<N>> Sweep<'_, N, G> {
    /// Offers the steps that a state can take, and returns the work that this was.
    #[inline(always)]
    pub(super) fn expand(&mut self, state: &State<N, G>, from: usize) -> usize {
        let mut survey = Survey::new(self, state, from);
        let [left, right] = state.finish;
        let free_first = usize::from(right < left);
        let also_free = usize::from(right == left);
        for side in (free_first..=free_first + also_free).map(Side::numbered) {
            self.offer_free_units(state, side, &mut survey);
            self.offer_tied_units(state, side, &mut survey);
        }
        let idle = 2 * survey.wait_until - left - right;
        if survey.may_wait && idle <= survey.tightest {
            if survey.wait_until < self.stage.cycle {
                survey.effort += self.try_step(state, Step::wait(from, survey.least_rank), &survey);
            } else if state.forced.is_empty() {
                self.close(state, idle, &survey);
            }
        }
        survey.effort / EFFORT_PER_STEP
    }

    /// Ranks the units that no rule ties to others, without making their states. Most of the beam's time goes here.
    #[inline(always)]
    fn offer_free_units(&mut self, state: &State<N, G>, side: Side, survey: &mut Survey) {
        let cycle = self.stage.cycle;
        let now = state.finish[side];
        let opposite = state.finish[side.opposite()];
        let likely_idle_opposite = self.outlook.likely_idle(opposite, state.ready_for(side.opposite()));
        let certain_idle_opposite = self.outlook.certain_idle(opposite);
        let has_forced_work = !state.forced.is_empty();
        let lane = self.lane_of(state);
        for at in (state.ready_for(side) - state.held_up(&self.pool, side) - self.pool.tied).members() {
            let unit = self.pool.units[at];
            let end = now + unit.time;
            survey.may_wait &= end > survey.wait_until;
            survey.effort += GLANCE_EFFORT;
            let (first_lane, head_start) = self.bucket_for(end + opposite);
            let bucket = first_lane + lane;
            let change = likely_idle_opposite + head_start - unit.worth;
            if (end > cycle) | !self.buckets[bucket].admits(survey.least_rank + change) {
                continue;
            }
            survey.effort += RANK_EFFORT;
            let spare = survey.tightest.min(state.spare_after(unit.rank, unit.time));
            let others_lead = survey.latest_start_besides(at) - end.min(opposite);
            let lead = others_lead.min(unit.latest_start - now);
            if (lead < 0) | (spare < certain_idle_opposite + self.outlook.certain_idle(end)) {
                continue;
            }
            let finish = if side == Side::Left { [end, opposite] } else { [opposite, end] };
            let mut next_units = (state.ready | self.pool.after[at]) - state.barred[side];
            next_units.put(at, false);
            let mut rank = state.cost + change + self.outlook.likely_idle(end, next_units) - self.credit(spare, lead);
            rank += self.limits.expected_idle(&state.usage, finish);
            if has_forced_work {
                rank += self.outlook.pressure(state.forced_work_without(at, unit.time, side), finish);
            }
            let step = Step::new(survey.from, at, side, rank);
            self.offer(bucket, step, finish, state.hash ^ unit.key, state.niche ^ unit.niche);
        }
    }

    #[inline(always)]
    fn offer_tied_units(&mut self, state: &State<N, G>, side: Side, survey: &mut Survey) {
        for at in (state.ready_for(side) & self.pool.tied).members() {
            let can_start = match self.pool.units[at].partner {
                NO_UNIT => !state.held_up(&self.pool, side).has(at),
                partner => state.ready_for(side.opposite()).has(partner.into()),
            };
            if can_start {
                survey.effort += self.try_step(state, Step::new(survey.from, at, side, survey.least_rank), survey);
            }
        }
    }

    /// Offers a wait or a tied unit, by making the step. It comes with the least rank of its state. Returns the effort.
    fn try_step(&mut self, state: &State<N, G>, step: Step, survey: &Survey) -> usize {
        let stage = self.stage;
        let Timing { finish, idle } = state.timed(stage, &self.pool, step);
        let [left, right] = finish;
        let (first_lane, head_start) = self.bucket_for(left + right);
        let least_rank = step.rank + head_start + idle as f32 - worth_of(&self.pool, step);
        let has_a_chance = self.buckets[first_lane..][..self.lanes].iter().any(|lane| lane.admits(least_rank));
        if left.max(right) > stage.cycle || idle > state.slack || !has_a_chance {
            return RANK_EFFORT;
        }
        let mut next = *state;
        next.take(stage, &self.pool, &self.limits, step);
        let urgent = [survey.most_urgent, survey.next_urgent].into_iter().find(|it| next.unplaced.has(it.unit));
        let others_lead = urgent.map_or(NEVER, |urgent| urgent.latest_start) - left.min(right);
        let own_lead = self.pool.get(step.unit).map_or(NEVER, |unit| unit.latest_start + unit.time - finish[step.side]);
        let lead = others_lead.min(own_lead);
        let spare = next.tightest();
        if lead >= 0 && spare >= self.outlook.certain_idle(left) + self.outlook.certain_idle(right) {
            let likely_idle = Side::BOTH.map(|side| self.outlook.likely_idle(finish[side], next.ready_for(side)));
            let ahead =
                self.outlook.pressure(next.forced_work, finish) + self.limits.expected_idle(&next.usage, finish);
            let rank = next.cost + head_start + likely_idle.iter().sum::<f32>() + ahead - self.credit(spare, lead);
            let step = Step::new(survey.from, step.unit.into(), step.side, rank);
            self.offer(first_lane + self.lane_of(&next), step, finish, next.hash, next.niche);
        }
        TRIAL_EFFORT + G::EFFORT
    }

    /// Offers the state as a whole load.
    #[inline(always)]
    fn close(&mut self, state: &State<N, G>, idle: Time, survey: &Survey) {
        let lead = survey.most_urgent.latest_start - self.stage.cycle;
        let rank = state.cost + self.stage.style.for_idle() * idle as f32 - self.credit(survey.tightest - idle, lead);
        if self.closed.admits(rank) {
            let kind = self.kind(state.niche, mix(state.hash), self.closed.width());
            self.closed.push(kind, Step::wait(survey.from, rank));
        }
    }

    /// What a rank gains by the time that may still be idled, and by the `lead` that the ready units have before their
    /// latest starts. Both sides can idle through that lead.
    #[inline(always)]
    fn credit(&self, spare: Time, lead: Time) -> f32 {
        self.stage.style.for_slack * spare.min(2 * lead) as f32
    }

    /// The first bucket for a sum of finishes, and the worth that a state has gained merely by lying further on in it.
    #[inline(always)]
    fn bucket_for(&self, finishes: Time) -> (usize, f32) {
        // Conversions between floats and `i32` are single instructions.
        let used = (finishes - self.origin) as f32;
        let natural = (used * self.buckets_per_tick) as i32 as usize;
        let stretch = natural.max(self.current + 1).min(self.last);
        let into_stretch = used - stretch as i32 as f32 * self.ticks_per_bucket;
        (self.lanes * stretch, self.worth_per_tick * into_stretch)
    }

    #[inline(always)]
    fn lane_of(&self, state: &State<N, G>) -> usize {
        if state.forced.is_empty() { 0 } else { self.lanes - 1 }
    }

    #[inline(always)]
    fn offer(&mut self, bucket: usize, mut step: Step, [left, right]: [Time; 2], hash: u64, niche: u32) {
        if !self.buckets[bucket].admits(step.rank) {
            return;
        }
        let of_times = self.salt.wrapping_add(left as u64).wrapping_mul(ODD_MULTIPLIER).wrapping_add(right as u64);
        let hash = mix(hash ^ of_times);
        step.rank += self.scatter * f32::from((hash >> (u64::BITS - u16::BITS)) as u16);
        if self.buckets[bucket].admits(step.rank) {
            let kind = self.kind(niche, hash, self.buckets[bucket].width());
            self.buckets[bucket].push(kind, step);
        }
    }

    /// The states of one niche fall into only so many kinds, which leaves room in a bucket for other niches.
    #[inline(always)]
    fn kind(&self, niche: u32, hash: u64, width: usize) -> u32 {
        let kinds = self.stage.style.niches.map_or(u32::MAX, |niches| 1 + width as u32 / niches);
        let within_niche = (u64::from(hash as u32) * u64::from(kinds)) >> u32::BITS;
        niche ^ within_niche as u32
    }
}

/// Of the unit that a step places, with its synchronous partner.
#[inline(always)]
fn worth_of<const N: usize>(pool: &Pool<N>, step: Step) -> f32 {
    let Some(unit) = pool.get(step.unit) else { return 0.0 };
    unit.worth + pool.get(unit.partner).map_or(0.0, |partner| partner.worth)
}
