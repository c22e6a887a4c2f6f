//! Which pairs of clusters precedence puts in order.

use crate::graph::Graph;

/// Past this many steps the other pairs are taken for unrelated, which costs strength and no truth.
const MOST_STEPS: usize = 4_000_000;

/// The `pairs` whose first leads to their second along the `arcs`, which never lead to a lower number.
pub fn on_one_path(arcs: &Graph, pairs: &Graph) -> Graph {
    let pairs: Vec<_> = pairs.arcs().filter(|(from, to)| from < to).collect();
    let mut found = vec![];
    // For each node, a bit for each pair of the batch whose first leads to it.
    let mut reached = vec![0u64; arcs.nodes()];
    let mut steps = 0;
    for batch in pairs.chunks(u64::BITS as usize) {
        let span = batch[0].0..batch.iter().map(|&(_, to)| to + 1).max().unwrap_or(0);
        reached[span.clone()].fill(0);
        for (bit, &(from, _)) in batch.iter().enumerate() {
            reached[from] |= 1 << bit;
        }
        for node in span {
            arcs.of(node).for_each(|next| reached[next] |= reached[node]);
            steps += 1 + arcs.degree(node);
        }
        for (bit, &(from, to)) in batch.iter().enumerate() {
            if reached[to] & (1 << bit) != 0 {
                found.push((from, to));
            }
        }
        if steps >= MOST_STEPS {
            break;
        }
    }
    Graph::new(arcs.nodes(), found)
}
