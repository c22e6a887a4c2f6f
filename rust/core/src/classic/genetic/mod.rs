//! The codings of the genetic algorithms that the paper compares its own with: their decoders and their operators.

mod bundles;
mod operators;
mod stations;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::classic::greedy::ranking::Ranking;
use crate::classic::rules::Features;
use crate::classic::{Balance, Decoder, Score, Scratch, Textbook, Weights};
use crate::error::{Error, ensure};
use crate::model::Time;
use crate::random::Random;
use bundles::Bundles;

/// The restrictions of the paper, for which alone its codings are defined.
const TAKES: Features = Features::TEXTBOOK;
/// The most random moves that a child may make on average.
const MOST_MUTATIONS: f64 = 1000.0;

/// What a chromosome, which has a gene for each task, stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// GA1: gene `k` is the station of task `k`.
    Stations,
    /// GA2 and GA4: an order of the tasks, for the published [`Decoder`].
    Priorities,
    /// GA3: an order too, but restrictions are handled the older way.
    Bundles,
}

#[derive(Clone, Debug)]
enum Rule {
    /// Holds the fixed priority rule.
    Stations(Ranking),
    Priorities,
    Bundles(Bundles),
}

/// The memory that decoding works in.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    published: Scratch,
    stations: stations::Memory,
    bundles: bundles::Memory,
}

/// Decodes and breeds the chromosomes of one coding. A population is its chromosomes one after another.
#[derive(Clone, Debug)]
pub struct GeneticDecoder {
    published: Decoder,
    start: Vec<u32>,
    rule: Rule,
}

impl GeneticDecoder {
    /// `start` is the order of the first chromosome, and the fixed priority rule of [`Coding::Stations`]. It must
    /// respect precedence, as [`super::weighted_order`] does.
    pub fn new(
        line: Arc<Textbook>,
        stations: usize,
        weights: Weights,
        coding: Coding,
        start: &[u32],
    ) -> Result<Self, Error> {
        ensure!(TAKES.includes(line.features()), "the genetic algorithms take no distance, capacity, tool or models");
        let mut ranking = Ranking::default();
        ranking.load(line.len(), start, 0)?;
        let respects = |(a, b): (usize, usize)| ranking.rank[a] < ranking.rank[b];
        ensure!(line.successors.arcs().all(respects), "the start order goes against precedence");
        let rule = match coding {
            Coding::Stations => Rule::Stations(ranking),
            Coding::Priorities => Rule::Priorities,
            Coding::Bundles => Rule::Bundles(Bundles::new(&line)),
        };
        Ok(Self { published: Decoder::new(line, stations, weights)?, start: start.to_vec(), rule })
    }

    /// The line that it decodes.
    pub fn line(&self) -> &Textbook {
        self.published.line()
    }

    /// The published fitness of a chromosome. [`Coding::Stations`] has no use for the trial cycle time.
    pub fn score(&self, genes: &[u32], trial: Time, memory: &mut Workspace) -> Result<Score, Error> {
        ensure!(trial >= 0, "the cycle time is negative");
        let (decoder, scratch) = (&self.published, &mut memory.published);
        let totals = match &self.rule {
            Rule::Priorities => return decoder.score(genes, trial, scratch),
            Rule::Stations(rule) => {
                self.ensure_stations(genes)?;
                scratch.trunk.reset(decoder, rule);
                stations::decode(decoder, rule, genes, &mut scratch.trunk, &mut memory.stations)
            }
            Rule::Bundles(bundles) => {
                decoder.load(genes, trial, scratch)?;
                scratch.trunk.reset(decoder, &scratch.ranking);
                bundles.decode(decoder, &scratch.ranking, &mut scratch.trunk, &mut memory.bundles)
            }
        };
        Ok(decoder.weigh(&totals))
    }

    /// The balance of a chromosome. It may break restrictions: see [`Score::valid`].
    pub fn decode(&self, genes: &[u32], trial: Time, memory: &mut Workspace) -> Result<(Balance, Score), Error> {
        let score = self.score(genes, trial, memory)?;
        Ok((memory.published.trunk.balance(), score))
    }

    /// The start order, then random orders that respect precedence, in this coding. Fewer if `stop` says so.
    pub fn populate(&self, size: usize, seed: u64, mut stop: impl FnMut() -> bool) -> Vec<u32> {
        let mut random = Random::new(seed);
        let others = (1..size).take_while(|_| !stop()).map(|_| operators::random_order(self.line(), &mut random));
        let encode = |order: Vec<u32>| match self.rule {
            Rule::Stations(_) => operators::cut(self.line(), &order, self.published.stations),
            _ => order,
        };
        [self.start.clone()].into_iter().chain(others).flat_map(encode).collect()
    }

    /// Children of parents that stand fittest first, each parent the fitter of two drawn. A child is a crossing with
    /// the probability `crossover`, otherwise a copy, and then makes `mutation` random moves on average.
    pub fn breed(
        &self,
        parents: &[u32],
        size: usize,
        (crossover, mutation): (f64, f64),
        seed: u64,
        mut stop: impl FnMut() -> bool,
    ) -> Result<Vec<u32>, Error> {
        let (line, tasks, mut ranking) = (self.line(), self.line().len(), Ranking::default());
        ensure!(!parents.is_empty() && parents.len().is_multiple_of(tasks), "each parent must have {tasks} genes");
        let rates_fit = (0.0..=1.0).contains(&crossover) && (0.0..=MOST_MUTATIONS).contains(&mutation);
        ensure!(
            rates_fit,
            "the crossover rate lies between 0 and 1, and the mutation rate between 0 and {MOST_MUTATIONS}"
        );
        let is_order = !matches!(self.rule, Rule::Stations(_));
        for parent in parents.chunks(tasks) {
            if is_order { ranking.load(tasks, parent, 0)? } else { self.ensure_stations(parent)? }
        }
        let (mut random, mut children) = (Random::new(seed), Vec::new());
        for born in (0..size).take_while(|&born| born == 0 || !stop()) {
            let [first, second] = [(); 2].map(|()| {
                let count = parents.len() / tasks;
                &parents[tasks * random.below(count).min(random.below(count))..][..tasks]
            });
            let (other, moves) = ((random.unit() < crossover).then_some(second), (mutation + random.unit()) as usize);
            if is_order {
                ranking.load(tasks, first, 0)?;
                operators::vary_order(line, &mut ranking, other, moves, &mut random);
                children.extend_from_slice(&ranking.order);
            } else {
                children.extend_from_slice(first);
                let child = &mut children[born * tasks..];
                operators::vary_stations(line, self.published.stations, child, other, moves, &mut random);
            }
        }
        Ok(children)
    }

    fn ensure_stations(&self, genes: &[u32]) -> Result<(), Error> {
        let (tasks, last) = (self.line().len(), self.published.stations - 1);
        ensure!(genes.len() == tasks, "a chromosome has {tasks} genes, not {}", genes.len());
        ensure!(genes.iter().all(|&gene| gene as usize <= last), "a gene is a station from 0 to {last}");
        Ok(())
    }
}
