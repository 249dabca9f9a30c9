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

/// Something that is written in the pattern, and after which a run can be.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Atom(&'a Label),
    Bound(ClockId),
    Binder(BinderId),
}

/// Tells apart the copies that a count or an `&` makes of what is written once.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Instance {
    /// The round of a count, from 1.
    Round(usize),
    /// The operands of an `&` that have begun, one bit for each.
    Operands(usize),
}

pub struct Thompson<'a> {
    nodes: Vec<(Step<'a>, Nesting)>,
    /// The node at which each copy of each item ends.
    items: Vec<(NodeId, Item<'a>, Vec<Instance>)>,
    /// Which copy is being compiled, outermost first.
    instances: Vec<Instance>,
    pub start: NodeId,
}

impl<'a> Thompson<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self::with_once(program, None)
    }

    /// With the `[once]` of an `each`, a run that completes the body also forks off one that stays.
    pub fn with_once(program: &'a Program, once: Option<&Once>) -> Self {
        let (body, scope) = (&program.body, (program.outermost(), None));
        let mut thompson = Self {
            nodes: vec![(Step::Accept, scope)],
            items: Vec::new(),
            instances: Vec::new(),
            start: NodeId::ACCEPT,
        };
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
            let stop = self.end(Item::Bound(*clock), Step::Stop(next), (scope.0, Some(*clock)));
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

    /// Each copy of each item, with the node at which it ends.
    pub fn items(&self) -> impl Iterator<Item = (NodeId, Item<'a>, &[Instance])> {
        self.items.iter().map(|(node, item, instances)| (*node, *item, &instances[..]))
    }

    /// Adds the step with which an item ends.
    fn end(&mut self, item: Item<'a>, step: Step<'a>, scope: Nesting) -> NodeId {
        let node = self.add(step, scope);
        self.items.push((node, item, self.instances.clone()));
        node
    }

    /// Compiles one of several copies of a node, or without an `instance` the only one.
    fn copy(
        &mut self,
        instance: Option<Instance>,
        node: &'a Node,
        scope: Nesting,
        next: NodeId,
    ) -> NodeId {
        let outer = self.instances.len();
        self.instances.extend(instance);
        let entry = self.compile(node, scope, next);
        self.instances.truncate(outer);
        entry
    }

    fn add(&mut self, step: Step<'a>, scope: Nesting) -> NodeId {
        self.nodes.push((step, scope));
        NodeId(self.nodes.len() - 1)
    }

    fn compile(&mut self, node: &'a Node, scope: Nesting, next: NodeId) -> NodeId {
        match node {
            Node::Read(label) => self.end(Item::Atom(label), Step::Read(label, next), scope),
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
                let stop = self.end(Item::Bound(*clock), Step::Stop(next), (scope.0, Some(*clock)));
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
        let (mut forks, all) = (vec![next], (1_usize << operands.len()) - 1);
        for to_come in 1..=all {
            let mut entries = Vec::new();
            for (at, operand) in operands.iter().enumerate() {
                if to_come & 1 << at != 0 {
                    let rest = to_come & !(1 << at);
                    let begun = Instance::Operands(all & !rest);
                    entries.push(self.copy(Some(begun), operand, scope, forks[rest]));
                }
            }
            forks.push(self.add(Step::Fork(entries), scope));
        }
        forks[forks.len() - 1]
    }

    fn bind(&mut self, binder: BinderId, body: &'a Node, scope: Nesting, next: NodeId) -> NodeId {
        let close = self.end(Item::Binder(binder), Step::Close(next), (Some(binder), scope.1));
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
        let copies = count.max.unwrap_or(count.min);
        let round = |before: usize| (copies > 1).then_some(Instance::Round(before + 1));
        let (tail, required) = match count.max {
            None => {
                let fork = self.add(Step::Fork(Vec::new()), scope);
                let entry = self.copy(round(count.min.saturating_sub(1)), body, scope, fork);
                self.nodes[fork.0].0 = Step::Fork(vec![entry, next]);
                if count.min == 0 { (fork, 0) } else { (entry, count.min - 1) }
            }
            Some(max) => {
                let optional = (count.min..max).rfold(next, |tail, before| {
                    let entry = self.copy(round(before), body, scope, tail);
                    self.add(Step::Fork(vec![entry, next]), scope)
                });
                (optional, count.min)
            }
        };
        (0..required).rfold(tail, |tail, before| self.copy(round(before), body, scope, tail))
    }
}
