//! One worker's part of the dataflow. A timestamp is the number of a round.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Write;
use std::rc::Rc;

use cluster::Service;
use nomre::shard::Router;
use timely::ExchangeData;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{Input, Inspect, Operator, Probe};
use timely::dataflow::{InputHandle, ProbeHandle, StreamVec};
use timely::worker::Worker;

use crate::blocks::Log;
use crate::check::Checker;
use crate::parse::{Batch, Parser};
use crate::print::{Printer, Verdict};

/// How many rounds a worker may parse ahead of the last that was printed. This bounds every queue.
const WINDOW: u64 = 16;

pub fn work(
    worker: &mut Worker,
    log: &Log,
    router: Router<Service>,
    results: impl Write + 'static,
    stats: bool,
) -> Verdict {
    let (number, count) = (worker.index(), worker.peers());
    let rounds = log.rounds(count);
    let mut parser = Parser::new(log, router, count);
    let mut checker = Checker::new(number, count, rounds);
    let mut printer = Printer::new(results, log.path.display().to_string(), count, stats);

    let (mut input, printed) = (InputHandle::new(), ProbeHandle::new());
    let verdict = Rc::new(Cell::new(None));
    worker.dataflow(|scope| {
        let batches = scope.input_from(&mut input);
        let news = by_round(batches, "Check", |it: &Batch| it.shard, move |it| checker.round(it));
        let verdicts = by_round(news, "Print", |_| 0, move |it| Vec::from_iter(printer.round(it)));
        let verdict = verdict.clone();
        verdicts.broadcast().inspect(move |&it| verdict.set(Some(it))).probe_with(&printed);
    });

    for round in (0..rounds).take_while(|_| verdict.get().is_none()) {
        parser.batches(round * count as u64 + number as u64).for_each(|batch| input.send(batch));
        input.advance_to(round + 1);
        worker.step();
        worker.step_or_park_while(None, || printed.less_than(&round.saturating_sub(WINDOW)));
    }
    input.close();
    worker.step_or_park_while(None, || !printed.done());
    verdict.get().expect("the dataflow ended without a verdict")
}

/// Sends each item to a worker, where `logic` gets all of a round's items at once, round after round.
fn by_round<'scope, In: ExchangeData + Clone, Out: Clone + 'static>(
    items: StreamVec<'scope, u64, In>,
    name: &str,
    worker: fn(&In) -> usize,
    mut logic: impl FnMut(Vec<In>) -> Vec<Out> + 'static,
) -> StreamVec<'scope, u64, Out> {
    items.unary_frontier(Exchange::new(move |item| worker(item) as u64), name, |_, _| {
        let mut waiting = BTreeMap::new();
        move |(input, frontier), output| {
            input.for_each(|time, items: &mut Vec<In>| {
                let round = time.retain_least(output.output_index()).expect("items have a round");
                waiting.entry(*round.time()).or_insert((round, Vec::new())).1.append(items);
            });
            while let Some(first) =
                waiting.first_entry().filter(|it| !frontier.less_equal(it.key()))
            {
                let (round, items) = first.remove();
                output.session(&round).give_iterator(logic(items).into_iter());
            }
        }
    })
}
