//! Tests of `src/flow/dual/queue.rs` that need its private parts.

use super::*;

#[test]
fn compacting_keeps_the_nearest_arc_to_each_open_face() {
    let mut words = [0; 31];
    let mut queue = Queue::new(&mut words);
    queue.settle(7);
    (0..10).for_each(|arc| queue.push(f64::from(arc * 7 % 10), arc));
    assert!(queue.is_full());
    queue.compact(&|arc| (arc % 3 > 0).then_some(arc as usize % 3));
    assert_eq!([queue.pop(), queue.pop(), queue.pop()], [Some((4.0, 2)), Some((7.0, 1)), None]);
    assert_eq!(queue.face(0), 7);
}
