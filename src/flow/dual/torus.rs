//! Sends units round a torus, by the cheapest cycles.
//!
//! A balanced flow on a torus still crosses each of two seams some net number of times, its *class*. To change that, pay a
//! *bounty* for each crossing, and raise it steadily. Whenever a cycle's bounty comes to equal its cost, send a unit round it.
//! No cycle ever gains more than it costs, so the flow is always the cheapest of its class. Finding those moments is the
//! parametric shortest-path problem (Karp and Orlin, 1981).
//!
//! Each face has a potential, which is the cost of a path to it, and that path's class. So only the arcs between paths of
//! different classes feel the bounty. When one of them comes to cost nothing, its head takes the path through it, and so
//! do all the faces that this leads to at no cost. If its tail is among those, there is a cycle.

use super::dijkstra::{Dual, ROUNDINGS};
use super::queue::{Queue, words_for};
use super::steering::{Class, Steering};
use crate::error::Result;
use crate::memory::zeros;
use crate::numeric::Real;
use crate::parallel::Progress;

/// It gives up when the faces have changed their paths this often on average, for each cycle and at the start.
const PATIENCE: usize = 64;

/// From each face.
const ARCS: usize = 4;

/// The faces of a grid that is drawn on a torus.
pub(crate) trait Torus: Dual {
    /// Each arc from a face, with its head. Its edge may be rigid, or not be there.
    fn arcs_from(&self, face: usize) -> [(u32, usize); ARCS];
    /// The class of a path that is one arc.
    fn crossing(&self, arc: u32, head: usize) -> [i32; 2];
}

struct Paths<'p> {
    potentials: &'p mut [f64],
    classes: &'p mut [[i32; 2]],
    /// Its arcs are getting cheaper, and their keys are the times at which they will cost nothing.
    queue: Queue<'p>,
    /// The bounty at time 0, and how fast it grows.
    bounty: [f64; 2],
    direction: [f64; 2],
    time: f64,
}

/// An arc that is getting cheaper.
#[derive(Clone, Copy)]
struct Falling {
    arc: u32,
    head: usize,
    /// The class of the path through it, less that of its head's path.
    class: [i32; 2],
    /// The cost of the path through it.
    potential: f64,
    /// When it costs nothing.
    time: f64,
}

/// Adds `lacking` to the class of a balanced flow, which the `potentials` prove the cheapest of all. Returns the size of the
/// last bounty, unless it was stopped, or ties have led it in circles.
pub(crate) fn wind(
    torus: &mut impl Torus,
    potentials: &mut [f64],
    lacking: Class,
    progress: &mut Progress<'_>,
) -> Result<Option<f64>> {
    if lacking == [0, 0] {
        return Ok(Some(0.0));
    }
    let faces = potentials.len();
    let mut steering = Steering::new(lacking);
    // At most half of the arcs are getting cheaper. Pages that are never written cost no memory.
    let mut words = zeros(words_for(faces, ARCS * faces))?;
    let queue = Queue::new(&mut words);
    let classes = &mut zeros(faces)?;
    let mut paths = Paths { potentials, classes, queue, bounty: [0.0; 2], direction: [0.0; 2], time: 0.0 };
    while !steering.has_arrived() {
        let Some(direction) = steering.direction() else { return Ok(None) };
        if direction != paths.direction {
            paths.turn(torus, direction, progress);
        }
        let Some(class) = paths.send_a_cycle(torus, progress) else { return Ok(None) };
        steering.advance(class);
        progress.reach(steering.done());
    }
    Ok(Some(paths.bounty().iter().map(|bounty| bounty.abs()).sum()))
}

impl Paths<'_> {
    fn bounty(&self) -> [f64; 2] {
        [0, 1].map(|seam| self.bounty[seam] + self.time * self.direction[seam])
    }

    /// Goes on in a `direction`, from time 0 and with a new queue.
    fn turn(&mut self, torus: &impl Torus, direction: [f64; 2], progress: &mut Progress<'_>) {
        self.bounty = self.bounty();
        self.direction = direction;
        self.time = 0.0;
        self.queue.waiting = 0;
        for face in 0..self.classes.len() {
            self.offer_arcs_from(torus, face);
            progress.tick(1);
        }
    }

    /// `None` unless the arc is getting cheaper. Few are, so its `cost` is asked for only then.
    #[inline(always)]
    fn falling(
        &self,
        torus: &impl Torus,
        arc: u32,
        head: usize,
        cost: impl FnOnce() -> Option<f64>,
    ) -> Option<Falling> {
        let tail = torus.tail(arc);
        let crossing = torus.crossing(arc, head);
        let lead = |seam: usize| self.classes[tail][seam] + crossing[seam] - self.classes[head][seam];
        let class = [lead(0), lead(1)];
        if class == [0; 2] {
            return None;
        }
        let worth = |bounty: [f64; 2]| [bounty[0] * f64::from(class[0]), bounty[1] * f64::from(class[1])];
        let rate = worth(self.direction)[0] + worth(self.direction)[1];
        if rate <= 0.0 {
            return None;
        }
        let potential = self.potentials[tail] + cost()?;
        let [one, other] = worth(self.bounty);
        let slack = potential - self.potentials[head] - (one + other);
        let size = potential.abs() + self.potentials[head].abs() + one.abs() + other.abs();
        let is_free = slack <= rate * self.time + ROUNDINGS * f64::EPSILON * size;
        let time = if is_free { self.time } else { (slack / rate).greater(self.time) };
        Some(Falling { arc, head, class, potential, time })
    }

    #[inline(always)]
    fn offer(&mut self, falling: Option<Falling>) {
        if let Some(Falling { time, arc, .. }) = falling {
            self.queue.push(time, arc);
        }
    }

    #[inline(always)]
    fn offer_arcs_from(&mut self, torus: &impl Torus, face: usize) {
        for (arc, head) in torus.arcs_from(face) {
            self.offer(self.falling(torus, arc, head, || torus.cost(arc, 1.0)));
        }
    }

    /// Lets time pass until an arc costs nothing. One that has become dearer is queued again.
    fn next_free_arc(&mut self, torus: &impl Torus, progress: &mut Progress<'_>) -> Option<Falling> {
        loop {
            let (time, arc) = self.queue.pop()?;
            self.time = time;
            match self.falling(torus, arc, torus.head(arc), || torus.cost(arc, 1.0)) {
                Some(falling) if falling.time <= time => return Some(falling),
                falling => self.offer(falling),
            }
            progress.tick(1);
        }
    }

    /// Lets time pass until a cycle costs nothing, sends a unit round it, and returns its class.
    fn send_a_cycle(&mut self, torus: &mut impl Torus, progress: &mut Progress<'_>) -> Option<Class> {
        let mut work = 0;
        while work < PATIENCE * self.classes.len() && !progress.is_stopped() {
            let first = self.next_free_arc(torus, progress)?;
            let closing = self.spread(torus, first, progress);
            if let Some(closing) = closing {
                let mut face = torus.send(closing.arc, 1.0);
                while face != closing.head {
                    face = torus.send(torus.arc_into(face), 1.0);
                }
            }
            work += self.queue.settled;
            self.requeue(torus, progress);
            if let Some(closing) = closing {
                return Some(closing.class.map(i64::from));
            }
        }
        None
    }

    /// Gives the head of the `first` arc the path through it, and so on along the arcs that cost nothing. Marks and lists
    /// those faces. Returns the arc that leads back to the first one's tail, if there is one.
    fn spread(
        &mut self,
        torus: &mut impl Torus,
        first: Falling,
        progress: &mut Progress<'_>,
    ) -> Option<Falling> {
        let start = torus.tail(first.arc);
        self.follow(torus, first);
        let mut closing = None;
        let mut next = 0;
        while next < self.queue.settled && closing.is_none() && !progress.is_stopped() {
            torus.for_each_arc(
                self.queue.face(next),
                1.0,
                #[inline(always)]
                |torus, arc, head, cost| match self
                    .falling(torus, arc, head, || Some(cost))
                    .filter(|falling| falling.time <= self.time)
                {
                    Some(falling) if head == start => closing = Some(falling),
                    Some(falling) => self.follow(torus, falling),
                    None => {}
                },
            );
            next += 1;
            progress.tick(1);
        }
        closing
    }

    #[inline(always)]
    fn follow(&mut self, torus: &mut impl Torus, falling: Falling) {
        let Falling { arc, head, class, potential, .. } = falling;
        self.potentials[head] = potential;
        (0..2).for_each(|seam| self.classes[head][seam] += class[seam]);
        torus.mark(head, arc);
        self.queue.settle(head);
    }

    /// Queues the arcs from the listed faces, and unmarks those. If that could overfill the queue, it starts a new one.
    fn requeue(&mut self, torus: &mut impl Torus, progress: &mut Progress<'_>) {
        let listed = self.queue.settled;
        let is_crowded = self.queue.waiting + ARCS * listed > ARCS * self.classes.len();
        for index in 0..if is_crowded { 0 } else { listed } {
            self.offer_arcs_from(torus, self.queue.face(index));
            progress.tick(1);
        }
        (0..listed).for_each(|index| torus.unmark(self.queue.face(index)));
        self.queue.settled = 0;
        if is_crowded {
            self.turn(torus, self.direction, progress);
        }
    }
}
