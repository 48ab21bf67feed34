//! Tests of `src/parallel/pool.rs` that need its private parts.

use super::*;

#[test]
fn grows_when_every_slot_is_busy_and_keeps_what_it_lent() {
    let pool = Pool::new().unwrap();
    let addresses = || {
        let leases: Vec<_> = (0..3 * SLOTS).map(|_| pool.lease(1000).unwrap()).collect();
        leases.iter().map(|lease| lease.as_ptr()).collect::<std::collections::BTreeSet<_>>()
    };
    let first = addresses();
    assert_eq!(first.len(), 3 * SLOTS);
    assert_eq!(addresses(), first);
}
