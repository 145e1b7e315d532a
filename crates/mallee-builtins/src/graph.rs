//! Algorithms on graphs whose nodes are numbered from 0.

use mallee_core::{Diagnostic, ErrorKind};
use mallee_machine::{Context, Outcome, Value};

use crate::argument::{Checked, Expect};

struct Edge {
    from: usize,
    to: usize,
}

struct Graph {
    nodes: usize,
    edges: Vec<Edge>,
}

impl Graph {
    fn arguments(cx: &Context<'_>) -> Checked<Self> {
        let nodes = cx.expect_count(cx.arg(0))?;
        cx.make_room::<[usize; 4]>(nodes)?;
        let ends = cx.arg(1).items().map(|end| match cx.expect_count(end)? {
            node if node < nodes => Ok(node),
            node => {
                let message = format!("an edge names node {node}, but there are {nodes}, from 0");
                Err(Diagnostic::new(ErrorKind::Lookup, message))
            }
        });
        let ends = ends.collect::<Checked<Vec<_>>>()?;
        cx.tick(ends.len())?;
        let edges = ends.chunks_exact(2).map(|ends| Edge { from: ends[0], to: ends[1] }).collect();
        Ok(Self { nodes, edges })
    }
}

/// Disjoint sets, with union by rank and path halving.
struct Forest {
    parents: Vec<usize>,
    ranks: Vec<u8>,
}

impl Forest {
    fn new(nodes: usize) -> Self {
        Self { parents: (0..nodes).collect(), ranks: vec![0; nodes] }
    }

    fn root(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    /// Whether the ends of `edge` were apart until now.
    fn join(&mut self, edge: &Edge) -> bool {
        let (from, to) = (self.root(edge.from), self.root(edge.to));
        if from == to {
            return false;
        }
        let (root, child) = if self.ranks[from] < self.ranks[to] { (to, from) } else { (from, to) };
        self.parents[child] = root;
        self.ranks[root] += u8::from(self.ranks[root] == self.ranks[child]);
        true
    }
}

pub(crate) fn components<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let graph = Graph::arguments(cx)?;
    let mut forest = Forest::new(graph.nodes);
    for edge in &graph.edges {
        forest.join(edge);
    }
    Ok(cx.list_of((0..graph.nodes).map(|node| Value::count(forest.root(node))))?)
}

pub(crate) fn spanning_edges<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let graph = Graph::arguments(cx)?;
    let mut forest = Forest::new(graph.nodes);
    let joining = (0..graph.edges.len()).filter(|&index| forest.join(&graph.edges[index]));
    let history = joining.zip((0..graph.nodes).rev()).flat_map(<[usize; 2]>::from);
    Ok(cx.list(&history.map(Value::count).collect::<Vec<_>>()))
}

/// Kahn's algorithm, in which the order so far is also the queue.
pub(crate) fn topological_order<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let Graph { nodes, mut edges } = Graph::arguments(cx)?;
    edges.sort_by_key(|edge| edge.from);
    let mut waiting = vec![0_usize; nodes];
    edges.iter().for_each(|edge| waiting[edge.to] += 1);
    let mut order: Vec<_> = (0..nodes).filter(|&node| waiting[node] == 0).collect();
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        let first = edges.partition_point(|edge| edge.from < node);
        for edge in edges[first..].iter().take_while(|edge| edge.from == node) {
            waiting[edge.to] -= 1;
            if waiting[edge.to] == 0 {
                order.push(edge.to);
            }
        }
        done += 1;
    }
    Ok(cx.list_of(order.into_iter().map(Value::count))?)
}
