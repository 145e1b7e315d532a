//! Orders the bindings of a group so that each follows those it uses, as far as cycles allow.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

type Few<T> = SmallVec<[T; 8]>;

/// The part that a binding plays in recursion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It is in no cycle.
    #[default]
    Plain,
    /// It uses itself, and is in no other cycle.
    SelfRecursive,
    /// It cuts the cycles that it shares with others, so it is never inlined.
    Breaker,
    /// Every cycle through it also passes a breaker.
    Member,
}

impl Role {
    /// Whether uses may come before the binding.
    pub fn cuts_cycle(self) -> bool {
        matches!(self, Self::SelfRecursive | Self::Breaker)
    }
}

/// What would be lost by never looking into a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// Fields, or another variable: these cost nothing to inline, so they cut cycles last.
    Data,
    /// A function of so many nodes.
    Function(u32),
    /// Nothing is known of a suspended computation anyway.
    Thunk,
}

/// A live binding.
#[derive(Clone, Debug)]
pub struct Vertex {
    /// Where in [`Graph::edges`] the bindings that it uses are.
    pub edges: Range<usize>,
    pub form: Form,
}

/// The bindings of one group, with `None` for the dead.
pub struct Graph<'g> {
    pub vertices: &'g [Option<Vertex>],
    pub edges: &'g [u32],
}

impl Graph<'_> {
    /// Calls `place` with each live binding's index and role, and whether it is the last of its
    /// strongly connected component.
    pub fn order(&self, place: &mut dyn FnMut(usize, Role, bool)) {
        if self.live().all(|vertex| self.uses(vertex).iter().all(|&used| used as usize <= vertex)) {
            return self.live().for_each(|vertex| place(vertex, self.lone_role(vertex), true));
        }
        let mut marks = smallvec![Mark::Outside; self.vertices.len()];
        self.components(&mut |component| match *component {
            [only] => place(only, self.lone_role(only), true),
            _ => self.cut(component, &mut marks, place),
        });
    }

    fn live(&self) -> impl Iterator<Item = usize> {
        (0..self.vertices.len()).filter(|&vertex| self.vertices[vertex].is_some())
    }

    fn uses(&self, vertex: usize) -> &[u32] {
        self.vertices[vertex].as_ref().map_or(&[], |vertex| &self.edges[vertex.edges.clone()])
    }

    fn form(&self, vertex: usize) -> Form {
        self.vertices[vertex].as_ref().map_or(Form::Thunk, |vertex| vertex.form)
    }

    fn lone_role(&self, vertex: usize) -> Role {
        if self.uses(vertex).contains(&(vertex as u32)) { Role::SelfRecursive } else { Role::Plain }
    }

    /// Tarjan's algorithm, on an explicit stack.
    fn components(&self, found: &mut dyn FnMut(&mut [usize])) {
        const UNSEEN: usize = 0;
        const DONE: usize = usize::MAX;
        // The lowest place in `open`, counted from 1, that each vertex reaches.
        let mut lowest: Few<usize> = smallvec![UNSEEN; self.vertices.len()];
        let mut open = Few::new();
        let mut path = Few::new();
        for root in self.live() {
            let mut next = (lowest[root] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = next.take() {
                    open.push(vertex);
                    lowest[vertex] = open.len();
                    path.push((vertex, open.len(), self.uses(vertex)));
                }
                let Some((vertex, place, rest)) = path.last_mut() else { break };
                if let Some(&used) = rest.first() {
                    if lowest[used as usize] == UNSEEN {
                        next = Some(used as usize);
                    } else {
                        lowest[*vertex] = lowest[*vertex].min(lowest[used as usize]);
                        *rest = &rest[1..];
                    }
                    continue;
                }
                if lowest[*vertex] == *place {
                    let component = &mut open[*place - 1..];
                    component.iter().for_each(|&member| lowest[member] = DONE);
                    found(component);
                    open.truncate(*place - 1);
                }
                path.pop();
            }
        }
    }

    /// Chooses a component's breakers by one depth-first search from its largest functions, and
    /// places them after the other members.
    fn cut(
        &self,
        component: &mut [usize],
        marks: &mut Few<Mark>,
        place: &mut dyn FnMut(usize, Role, bool),
    ) {
        component.sort_unstable_by_key(|&vertex| (std::cmp::Reverse(self.form(vertex)), vertex));
        for &vertex in &*component {
            let cuts = self.form(vertex) == Form::Thunk || self.lone_role(vertex) != Role::Plain;
            marks[vertex] = if cuts { Mark::Breaker } else { Mark::Waiting };
        }
        let mut path = Few::new();
        for &root in &*component {
            if marks[root] == Mark::Waiting {
                marks[root] = Mark::OnPath;
                path.push((root, self.uses(root).iter()));
            }
            while let Some((vertex, rest)) = path.last_mut() {
                let vertex = *vertex;
                let used = rest.next().filter(|_| marks[vertex] != Mark::Breaker);
                match used.map(|&used| (used as usize, marks[used as usize])) {
                    Some((used, Mark::Waiting)) => {
                        marks[used] = Mark::OnPath;
                        path.push((used, self.uses(used).iter()));
                    }
                    Some((used, Mark::OnPath)) => {
                        let cheaper = if self.form(used) == Form::Data { vertex } else { used };
                        marks[cheaper] = Mark::Breaker;
                    }
                    Some(_) => {}
                    None => {
                        if marks[vertex] == Mark::OnPath {
                            marks[vertex] = Mark::Outside;
                            place(vertex, Role::Member, false);
                        }
                        path.pop();
                    }
                }
            }
        }
        let mut breakers = component.iter().filter(|&&v| marks[v] == Mark::Breaker).peekable();
        while let Some(&vertex) = breakers.next() {
            place(vertex, Role::Breaker, breakers.peek().is_none());
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Outside,
    Waiting,
    OnPath,
    Breaker,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(bindings: &[(Form, &[u32])]) -> Vec<(usize, Role, bool)> {
        let mut edges = Vec::new();
        let vertex = |&(form, uses): &(Form, &[u32])| {
            edges.extend(uses);
            Some(Vertex { edges: edges.len() - uses.len()..edges.len(), form })
        };
        let vertices: Vec<_> = bindings.iter().map(vertex).collect();
        let mut placed = Vec::new();
        let graph = Graph { vertices: &vertices, edges: &edges };
        graph.order(&mut |index, role, last| placed.push((index, role, last)));
        placed
    }

    #[test]
    fn a_binding_follows_those_it_uses() {
        let placed = order(&[(Form::Thunk, &[2]), (Form::Thunk, &[1]), (Form::Thunk, &[1])]);
        let expected =
            [(1, Role::SelfRecursive, true), (2, Role::Plain, true), (0, Role::Plain, true)];
        assert_eq!(placed, expected);
    }

    #[test]
    fn the_larger_function_cuts_a_cycle() {
        let placed = order(&[(Form::Function(3), &[1]), (Form::Function(9), &[0])]);
        assert_eq!(placed, [(0, Role::Member, false), (1, Role::Breaker, true)]);
    }

    #[test]
    fn a_namespace_stays_open_to_the_functions_in_it() {
        let placed =
            order(&[(Form::Data, &[1, 2]), (Form::Function(9), &[0]), (Form::Function(3), &[0])]);
        assert_eq!(placed[0], (0, Role::Member, false));
    }
}
