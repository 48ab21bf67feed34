//! The bonds of a connected graph, one at a time: the cuts whose two sides are both connected.
//!
//! The inside grows by one neighbour at a time, and each neighbour is tried both inside and outside. A
//! vertex that goes in takes with it all that it cuts off from the last vertex, and may not cut off one
//! that was put outside. So both sides stay connected, no branch is empty, and a bond takes O(V E) at most
//! (Tsukiyama, Shirakawa, Ozaki and Ariyoshi, 1980).

use super::edges::{Edges, Lists};
use crate::error::Result;
use crate::memory::{collect, with_capacity, zeros};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Open,
    Inside,
    Outside,
}

pub(crate) struct Bonds {
    graph: Lists<f64>,
    sides: Vec<Side>,
    /// The vertices that have a side, in the order that they got it.
    trail: Vec<u32>,
    /// The places in the trail of the vertices that are yet to be tried outside.
    choices: Vec<u32>,
    /// The work of a search from the last vertex.
    reached: Vec<bool>,
    queue: Vec<u32>,
}

impl Bonds {
    pub fn new(graph: Edges<f64>) -> Result<Self> {
        let vertices = graph.vertices;
        let side = |vertex: usize| if vertex + 1 == vertices { Side::Outside } else { Side::Open };
        Ok(Self {
            graph: Lists::new(graph)?,
            sides: collect((0..vertices).map(side))?,
            trail: with_capacity(vertices)?,
            choices: with_capacity(vertices)?,
            reached: zeros(vertices)?,
            queue: with_capacity(vertices)?,
        })
    }

    /// The side, in the current bond, that does not hold the last vertex.
    pub fn is_inside(&self, vertex: usize) -> bool {
        self.sides[vertex] == Side::Inside
    }

    /// Moves to the next bond, and returns whether there was one.
    pub fn advance(&mut self) -> bool {
        if let Some(place) = self.choices.pop() {
            self.trail
                .drain(place as usize + 1..)
                .for_each(|vertex| self.sides[vertex as usize] = Side::Open);
            self.sides[self.trail[place as usize] as usize] = Side::Outside;
        }
        while let Some(vertex) = self.candidate() {
            self.try_inside(vertex);
        }
        !self.choices.is_empty()
    }

    /// An open neighbour of the inside, or any open vertex while the inside is empty.
    fn candidate(&self) -> Option<usize> {
        let is_open = |&vertex: &usize| self.sides[vertex] == Side::Open;
        let Some(&start) = self.choices.first() else { return (0..self.sides.len()).find(is_open) };
        let inside =
            self.trail[start as usize..].iter().map(|&vertex| vertex as usize).filter(|&v| self.is_inside(v));
        inside.flat_map(|v| self.graph.network().out_of(v)).map(|&[head, _]| head as usize).find(is_open)
    }

    /// Puts `vertex` inside if the outside can stay connected, and outside if not.
    fn try_inside(&mut self, vertex: usize) {
        let last = self.sides.len() - 1;
        let place = self.trail.len();
        self.sides[vertex] = Side::Inside;
        self.trail.push(vertex as u32);
        self.reached.fill(false);
        self.reached[last] = true;
        self.queue.push(last as u32);
        while let Some(tail) = self.queue.pop() {
            for &[head, _] in self.graph.network().out_of(tail as usize) {
                if self.sides[head as usize] != Side::Inside
                    && !core::mem::replace(&mut self.reached[head as usize], true)
                {
                    self.queue.push(head);
                }
            }
        }
        if (0..last).any(|v| self.sides[v] == Side::Outside && !self.reached[v]) {
            self.sides[vertex] = Side::Outside;
            return;
        }
        self.choices.push(place as u32);
        for v in 0..last {
            if self.sides[v] == Side::Open && !self.reached[v] {
                self.sides[v] = Side::Inside;
                self.trail.push(v as u32);
            }
        }
    }
}
