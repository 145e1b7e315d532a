//! Chains of declarations, which work and memory are charged to.

use foldhash::HashMap;

use crate::link::Instr;
use crate::{Cost, Origin};

/// What is charged for the host's own work, such as reading and writing data.
const OUTSIDE: &str = "(input and output)";

/// A chain, as a node of a tree whose root is the empty chain.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Chain(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Declaration(u32);

struct Node {
    parent: Chain,
    last: Declaration,
    work: u64,
}

pub(super) struct Chains {
    nodes: Vec<Node>,
    extensions: HashMap<(Chain, Declaration), Chain>,
    labels: Vec<String>,
    by_label: HashMap<String, Declaration>,
    by_instruction: HashMap<*const Instr, Option<Declaration>>,
}

impl Chains {
    pub fn new() -> Self {
        Self {
            nodes: vec![Node { parent: Chain(0), last: Declaration(0), work: 0 }],
            extensions: HashMap::default(),
            labels: vec![OUTSIDE.to_owned()],
            by_label: HashMap::default(),
            by_instruction: HashMap::default(),
        }
    }

    /// Code may have been freed, and its addresses reused.
    pub fn forget_instructions(&mut self) {
        self.by_instruction.clear();
    }

    fn ancestors(&self, chain: Chain) -> impl Iterator<Item = Chain> {
        let up = |chain: &Chain| Some(self.nodes[chain.0 as usize].parent);
        std::iter::successors(Some(chain), up).take_while(|chain| chain.0 != 0)
    }

    /// `chain` continued by the declaration around the live instruction `pc`, if there is one.
    /// Recursion goes back to the earlier link, so chains stay short.
    pub unsafe fn extend(&mut self, chain: Chain, pc: *const Instr) -> Option<Chain> {
        let last = (*self.by_instruction.entry(pc).or_insert_with(|| {
            // SAFETY: the caller's promise.
            let label = unsafe { Origin::of(pc) }?.label();
            Some(*self.by_label.entry(label).or_insert_with_key(|label| {
                self.labels.push(label.clone());
                Declaration(self.labels.len() as u32 - 1)
            }))
        }))?;
        if let Some(&known) = self.extensions.get(&(chain, last)) {
            return Some(known);
        }
        let earlier = self.ancestors(chain).find(|link| self.nodes[link.0 as usize].last == last);
        let extended = earlier.unwrap_or_else(|| {
            self.nodes.push(Node { parent: chain, last, work: 0 });
            Chain(self.nodes.len() as u32 - 1)
        });
        self.extensions.insert((chain, last), extended);
        Some(extended)
    }

    pub fn charge(&mut self, chain: Chain, work: u64) {
        self.nodes[chain.0 as usize].work += work;
    }

    /// The name of the chain's innermost declaration.
    pub fn label(&self, chain: Chain) -> &str {
        &self.labels[self.nodes[chain.0 as usize].last.0 as usize]
    }

    pub fn costs(&self) -> Vec<Cost> {
        let worked = (0..).map(Chain).zip(&self.nodes).filter(|(_, node)| node.work > 0);
        let cost = |(chain, node): (Chain, &Node)| {
            let mut labels: Vec<_> =
                self.ancestors(chain).map(|link| self.label(link).to_owned()).collect();
            labels.reverse();
            labels.extend((chain.0 == 0).then(|| OUTSIDE.to_owned()));
            Cost { chain: labels, work: node.work }
        };
        worked.map(cost).collect()
    }
}
