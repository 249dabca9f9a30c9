//! Thompson's construction, with moves that open and close binders and bounds.
//!
//! Each part is compiled with the node that follows it already known, so all alternatives of a
//! choice end in the same node, and a star gets a node of its own to loop through.

use crate::program::{BinderId, ClockId, Count, GuardId, Label, Node, Once, Program, Scope};

/// The innermost binder and the innermost bound round a node.
type Nesting = (Scope, Option<ClockId>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub usize);

impl NodeId {
    pub const ACCEPT: Self = Self(0);
}

pub enum Step<'a> {
    Accept,
    Fork(Vec<NodeId>),
    Read(&'a Label, NodeId),
    Open(NodeId),
    Close(NodeId),
    /// Enters a bound.
    Start(NodeId),
    Stop(NodeId),
    Test(GuardId, NodeId),
    /// Under `each` with `[once]`, awaits an event that never comes.
    Stay,
}

impl Step<'_> {
    pub fn successors(&self) -> &[NodeId] {
        match self {
            Self::Accept | Self::Stay => &[],
            Self::Fork(nodes) => nodes,
            Self::Read(_, next)
            | Self::Open(next)
            | Self::Close(next)
            | Self::Start(next)
            | Self::Stop(next)
            | Self::Test(_, next) => std::slice::from_ref(next),
        }
    }
}

pub struct Thompson<'a> {
    nodes: Vec<(Step<'a>, Nesting)>,
    pub start: NodeId,
}

impl<'a> Thompson<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self::with_once(program, None)
    }

    /// With the `[once]` of an `each`, a run that completes the body also forks off one that stays.
    pub fn with_once(program: &'a Program, once: Option<&Once>) -> Self {
        let (body, scope) = (&program.body, (program.outermost(), None));
        let mut thompson = Self { nodes: vec![(Step::Accept, scope)], start: NodeId::ACCEPT };
        thompson.start = match once {
            Some(once) => thompson.staying(body, once, scope, NodeId::ACCEPT),
            None => thompson.compile(body, scope, NodeId::ACCEPT),
        };
        thompson
    }

    /// Compiles the brackets that follow the keys' binder, and inside them all the body and the fork.
    fn staying(&mut self, node: &'a Node, once: &Once, scope: Nesting, next: NodeId) -> NodeId {
        if let Node::Timed(clock, body) = node
            && once.bounds.contains(clock)
        {
            let stop = self.add(Step::Stop(next), (scope.0, Some(*clock)));
            let entry = self.staying(body, once, (scope.0, Some(*clock)), stop);
            return self.add(Step::Start(entry), scope);
        }
        if let Node::Sequence(parts) = node
            && let [body, Node::Test(guard)] = &parts[..]
            && once.guards.contains(guard)
        {
            let test = self.add(Step::Test(*guard, next), scope);
            return self.staying(body, once, scope, test);
        }
        let mut stay = self.add(Step::Stay, scope);
        for &guard in once.guards.iter().rev() {
            stay = self.add(Step::Test(guard, stay), scope);
        }
        let fork = self.add(Step::Fork(vec![next, stay]), scope);
        self.compile(node, scope, fork)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    pub fn step(&self, node: NodeId) -> &Step<'a> {
        &self.nodes[node.0].0
    }

    pub fn scope(&self, node: NodeId) -> Scope {
        self.nodes[node.0].1.0
    }

    pub fn clocks(&self, node: NodeId) -> Option<ClockId> {
        self.nodes[node.0].1.1
    }

    fn add(&mut self, step: Step<'a>, scope: Nesting) -> NodeId {
        self.nodes.push((step, scope));
        NodeId(self.nodes.len() - 1)
    }

    fn compile(&mut self, node: &'a Node, scope: Nesting, next: NodeId) -> NodeId {
        match node {
            Node::Read(label) => self.add(Step::Read(label, next), scope),
            Node::Sequence(parts) => {
                parts.iter().rfold(next, |next, it| self.compile(it, scope, next))
            }
            Node::Choice(parts) => {
                let entries = parts.iter().map(|it| self.compile(it, scope, next)).collect();
                self.add(Step::Fork(entries), scope)
            }
            Node::AnyOrder(operands) => self.any_order(operands, scope, next),
            Node::Repeat(body, count) => self.repeat(body, *count, scope, next),
            Node::Timed(clock, body) => {
                let stop = self.add(Step::Stop(next), (scope.0, Some(*clock)));
                let entry = self.compile(body, (scope.0, Some(*clock)), stop);
                self.add(Step::Start(entry), scope)
            }
            Node::Test(guard) => self.add(Step::Test(*guard, next), scope),
            Node::Bind(binder, body) => self.bind(*binder, body, scope, next),
        }
    }

    /// Makes one fork for each set of operands that are still to come, which all orders share.
    fn any_order(&mut self, operands: &'a [Node], scope: Nesting, next: NodeId) -> NodeId {
        // A set is an index with one bit for each operand, so its subsets come before it.
        let mut forks = vec![next];
        for to_come in 1..1_usize << operands.len() {
            let mut entries = Vec::new();
            for (at, operand) in operands.iter().enumerate() {
                if to_come & 1 << at != 0 {
                    entries.push(self.compile(operand, scope, forks[to_come & !(1 << at)]));
                }
            }
            forks.push(self.add(Step::Fork(entries), scope));
        }
        forks[forks.len() - 1]
    }

    fn bind(&mut self, binder: BinderId, body: &'a Node, scope: Nesting, next: NodeId) -> NodeId {
        let close = self.add(Step::Close(next), (Some(binder), scope.1));
        let entry = self.compile(body, (Some(binder), scope.1), close);
        self.add(Step::Open(entry), scope)
    }

    fn repeat(&mut self, body: &'a Node, count: Count, scope: Nesting, next: NodeId) -> NodeId {
        // Written out as it stands, `(e?){n}` would join every copy to all later ones.
        if let Node::Repeat(inner, Count { min: 0, max: inner_max }) = body {
            let max = match (*inner_max, count.max) {
                (Some(0), _) | (_, Some(0)) => Some(0),
                (inner, outer) => inner.zip(outer).map(|(inner, outer)| inner * outer),
            };
            return self.repeat(inner, Count { min: 0, max }, scope, next);
        }
        let (tail, required) = match count.max {
            None => {
                let fork = self.add(Step::Fork(Vec::new()), scope);
                let entry = self.compile(body, scope, fork);
                self.nodes[fork.0].0 = Step::Fork(vec![entry, next]);
                if count.min == 0 { (fork, 0) } else { (entry, count.min - 1) }
            }
            Some(max) => {
                let optional = (count.min..max).fold(next, |tail, _| {
                    let entry = self.compile(body, scope, tail);
                    self.add(Step::Fork(vec![entry, next]), scope)
                });
                (optional, count.min)
            }
        };
        (0..required).fold(tail, |tail, _| self.compile(body, scope, tail))
    }
}
