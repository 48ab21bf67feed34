//! A minimum s-t cut by Edmonds and Karp's method, written to be read: O(V³ E) on a matrix.

use ndarray::Array2;

use crate::error::Result;
use crate::memory::{collect, with_capacity};

/// The source's side of the least minimum cut. Leaves the unused capacities in `capacity`.
pub(crate) fn min_cut(capacity: &mut Array2<f64>, source: usize, sink: usize) -> Result<Vec<bool>> {
    let size = capacity.nrows();
    let mut parents = collect((0..size).map(|_| None))?;
    let mut queue = with_capacity(size)?;
    loop {
        parents.fill(None);
        parents[source] = Some(source);
        queue.clear();
        queue.push(source);
        let mut next = 0;
        while let (Some(&tail), None) = (queue.get(next), parents[sink]) {
            next += 1;
            for head in 0..size {
                if parents[head].is_none() && capacity[(tail, head)] > 0.0 {
                    parents[head] = Some(tail);
                    queue.push(head);
                }
            }
        }
        if parents[sink].is_none() {
            return collect(parents.iter().map(Option::is_some));
        }

        let arc_into = |head: usize| parents[head].filter(|_| head != source).map(|tail| (tail, head));
        let path = || core::iter::successors(arc_into(sink), |&(tail, _)| arc_into(tail));
        let amount = path().map(|arc| capacity[arc]).fold(f64::INFINITY, f64::min);
        for (tail, head) in path() {
            capacity[(tail, head)] -= amount;
            capacity[(head, tail)] += amount;
        }
    }
}
