//! One search for a cheapest path between faces, by Dijkstra's method, and the sending of a unit along it.

use core::ops::Range;

use super::queue::Queue;
use crate::parallel::Progress;

/// An arc whose reduced cost is within this many roundings of the potentials costs nothing.
pub(super) const ROUNDINGS: f64 = 4.0;

/// The faces of a planar graph, with an arc each way across each edge.
pub(crate) trait Dual {
    fn residue(&self, face: usize) -> i64;
    /// Whether a face takes any amount.
    fn absorbs(&self, face: usize) -> bool;
    /// Whether it must send a unit, or be sent one.
    fn is_source(&self, face: usize) -> bool;
    /// What each path carries.
    fn unit(&self) -> i64 {
        1
    }
    /// One of these `faces`, or their end, with no source before it. It may pass many at a time.
    fn skip_quiet(&self, faces: Range<usize>) -> usize;

    /// Visits each arc from `face` to one not marked, with its head and the cost of sending a unit of the
    /// given `sign` along it. The visitor is handed `self` back.
    fn for_each_arc(&mut self, face: usize, sign: f64, visit: impl FnMut(&mut Self, u32, usize, f64));
    /// Visits each arc from `face` to one that is marked, with its head. Its edge may be rigid.
    fn for_each_marked(&mut self, face: usize, visit: impl FnMut(&mut Self, u32, usize));
    /// `None` if the edge is rigid, or is not there.
    fn cost(&self, arc: u32, sign: f64) -> Option<f64>;
    fn head(&self, arc: u32) -> usize;
    fn tail(&self, arc: u32) -> usize;
    fn reverse(&self, arc: u32, head: usize) -> u32;
    /// Sends a unit along an arc, and returns its tail.
    fn send(&mut self, arc: u32, sign: f64) -> usize;

    /// Marks a face as settled by way of `arc`, or as the source if that is any other.
    fn mark(&mut self, face: usize, arc: u32);
    fn unmark(&mut self, face: usize);
    fn is_marked(&self, face: usize) -> bool;
    /// The arc that a face was marked with, if that leads into it; and if that leads out of it.
    fn arc_into(&self, face: usize) -> u32;
    fn arc_out_of(&self, face: usize) -> u32;
}

/// Whether a unit of this `sign` may end at a face.
pub(super) fn takes(dual: &impl Dual, face: usize, sign: f64) -> bool {
    dual.absorbs(face) | (sign * (dual.residue(face) as f64) < 0.0)
}

/// Returns whether it sent a unit from `source` before it had settled `budget` faces, or was stopped.
#[inline(always)]
pub(super) fn search<D: Dual>(
    dual: &mut D,
    potentials: &mut [f64],
    words: &mut [u32],
    source: usize,
    budget: usize,
    progress: &mut Progress<'_>,
) -> bool {
    let sign = dual.residue(source).signum() as f64;
    let mut queue = Queue::new(words);
    // The potential of a settled face includes its distance. Those at `radius` are not yet all expanded.
    let mut radius = 0.0;
    let mut expanded = 0;
    let mut end = (f64::INFINITY, 0);
    dual.mark(source, 0);
    queue.settle(source);
    while end.0 > radius && expanded < budget && !progress.is_stopped() {
        if expanded == queue.settled {
            let next = core::iter::from_fn(|| queue.pop()).find(|&(_, arc)| !dual.is_marked(dual.head(arc)));
            let Some((distance, arc)) = next.filter(|&(distance, _)| distance < end.0) else {
                assert!(end.0.is_finite(), "the residues of the faces within reach cancel");
                radius = end.0;
                break;
            };
            radius = distance;
            settle(dual, potentials, &mut queue, dual.head(arc), arc, sign * radius);
        }
        let face = queue.face(expanded);
        let own = sign * potentials[face];
        dual.for_each_arc(
            face,
            sign,
            #[inline(always)]
            |dual, arc, head, cost| {
                let distance = cost + (own - sign * potentials[head]);
                let is_free = distance <= radius + ROUNDINGS * f64::EPSILON * (radius + own.abs());
                if takes(dual, head, sign) {
                    if distance < end.0 {
                        end = (if is_free { radius } else { distance }, arc);
                    }
                } else if distance < end.0 {
                    if queue.is_full() {
                        queue.compact(&|arc| Some(dual.head(arc)).filter(|&head| !dual.is_marked(head)));
                    }
                    if is_free {
                        settle(dual, potentials, &mut queue, head, arc, sign * radius);
                    } else {
                        queue.push(distance, arc);
                    }
                }
            },
        );
        expanded += 1;
        progress.tick(1);
    }

    let has_ended = end.0 <= radius;
    if has_ended {
        let mut face = dual.send(end.1, sign);
        while face != source {
            face = dual.send(dual.arc_into(face), sign);
        }
    }
    for face in (0..queue.settled).map(|index| queue.face(index)) {
        potentials[face] -= sign * radius;
        dual.unmark(face);
        progress.tick(1);
    }
    has_ended
}

#[inline(always)]
fn settle(
    dual: &mut impl Dual,
    potentials: &mut [f64],
    queue: &mut Queue<'_>,
    face: usize,
    arc: u32,
    distance: f64,
) {
    potentials[face] += distance;
    dual.mark(face, arc);
    queue.settle(face);
}
