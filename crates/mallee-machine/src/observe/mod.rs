//! Watching evaluation, from outside the handlers.
//!
//! An observed machine returns to the loop after every instruction, and the loop calls in here.
//! Objects carry nothing extra: a side table says which chain of declarations made each one.

mod chains;
mod trace;

use foldhash::HashMap;

use crate::bytecode::Op;
use crate::collect::forwarded;
use crate::heap::LARGE;
use crate::vm::Vm;
use crate::word::{Word, kind};
use crate::{Census, Cost, Holding, Observe};
use chains::{Chain, Chains};

/// Censuses are at least this share of the bytes allocated so far apart.
const CENSUS_SHARE: u64 = 48;

#[derive(Clone, Copy)]
struct Made {
    by: Chain,
    words: usize,
}

/// What a frame's work is charged to.
#[derive(Clone, Copy, Default)]
struct Account {
    depth: usize,
    /// The chain that ends in the running code's declaration.
    entered: Chain,
    /// That chain continued to the last instruction's declaration, which may have been inlined.
    current: Chain,
}

pub(crate) struct Observer {
    wanted: Observe,
    #[expect(clippy::type_complexity, reason = "a name would say less")]
    pub tracer: Option<Box<dyn FnMut(&str)>>,
    chains: Chains,
    accounts: Vec<Account>,
    /// The step count when the last instruction started.
    steps: u64,
    young: HashMap<*mut Word, Made>,
    old: HashMap<*mut Word, Made>,
    /// How many words of the nursery are in `young`.
    noted_words: usize,
    censuses: Vec<Census>,
}

impl Observer {
    pub fn new(wanted: Observe) -> Self {
        Self {
            wanted,
            tracer: None,
            chains: Chains::new(),
            accounts: vec![Account::default()],
            steps: 0,
            young: HashMap::default(),
            old: HashMap::default(),
            noted_words: 0,
            censuses: Vec::new(),
        }
    }

    pub fn attributes(&self) -> bool {
        self.wanted.profile || self.wanted.heap_profile
    }

    pub fn profile(&self) -> Vec<Cost> {
        self.chains.costs()
    }

    pub fn heap_profile(&self) -> Vec<Census> {
        self.censuses.clone()
    }

    fn account(&mut self) -> &mut Account {
        self.accounts.last_mut().expect("the lowest account stays")
    }

    /// Charges what has happened since the last call to the top account.
    fn settle(&mut self, vm: &mut Vm) {
        let (by, steps) = (self.account().current, vm.steps());
        self.chains.charge(by, (steps - std::mem::replace(&mut self.steps, steps)).max(1));
        let nursery = vm.heap.nursery();
        while self.noted_words < nursery.words() {
            // SAFETY: new objects lie end to end, and none has been evaluated since it was made.
            let (object, words) = unsafe {
                let object = nursery.start.add(self.noted_words);
                (object, if (*object).is_header() { 1 + (*object).payload() } else { 2 })
            };
            self.young.insert(object, Made { by, words });
            self.noted_words += words;
        }
        let born_old = vm.heap.born_old.iter_mut().flat_map(|runs| runs.drain(..));
        self.old.extend(born_old.map(|run| (run.start, Made { by, words: run.words() })));
    }

    /// Finds the account of the instruction that is about to run.
    fn follow(&mut self, vm: &Vm, thunk: *mut Word) {
        let depth = vm.stack_words();
        self.accounts.truncate(
            self.accounts.iter().rposition(|account| account.depth <= depth).map_or(1, |at| at + 1),
        );
        let mut account = *self.account();
        if account.depth < depth {
            account = Account { depth, entered: account.current, current: account.current };
            self.accounts.push(account);
        }
        if !self.attributes() {
            return;
        }
        // SAFETY: `pc` is a live instruction, and a thunk that has just been entered is live.
        unsafe {
            if let Some(made) = self.young.get(&thunk).or_else(|| self.old.get(&thunk)) {
                // What captures nothing is the same whoever first wanted it.
                let is_top_level = (*thunk).kind() == kind::BLACK_HOLE && made.words == 1;
                account.current = if is_top_level { Chain::default() } else { made.by };
            }
            if (*vm.pc).position == 1 && (*vm.pc).op != Op::Await {
                account.entered =
                    self.chains.extend(account.current, vm.pc.sub(1)).unwrap_or(account.current);
                account.current = account.entered;
            }
            account.current = self.chains.extend(account.entered, vm.pc).unwrap_or(account.current);
        }
        *self.account() = account;
    }

    fn take_census(&mut self, allocated_bytes: u64) {
        let mut totals: HashMap<&str, u64> = HashMap::default();
        for made in self.young.values().chain(self.old.values()) {
            *totals.entry(self.chains.label(made.by)).or_default() += 8 * made.words as u64;
        }
        let holding =
            |(label, bytes): (&str, u64)| Holding { declaration: label.to_owned(), bytes };
        let mut holdings: Vec<_> = totals.into_iter().map(holding).collect();
        holdings
            .sort_by(|a, b| b.bytes.cmp(&a.bytes).then_with(|| a.declaration.cmp(&b.declaration)));
        self.censuses.push(Census { allocated_bytes, holdings });
    }
}

impl Vm {
    fn with_observer<R>(&mut self, work: impl FnOnce(&mut Observer, &mut Vm) -> R) -> Option<R> {
        let mut observer = self.observer.take()?;
        let result = work(&mut observer, self);
        self.observer = Some(observer);
        Some(result)
    }

    /// An instruction is about to run.
    #[inline(never)]
    pub fn observe(&mut self) {
        // SAFETY: `pc` is a live instruction.
        if unsafe { (*self.pc).op } == Op::Unlinked {
            // SAFETY: unlinked code is at its first instruction.
            unsafe { self.link(self.pc.sub(1)) };
        }
        self.counts.instructions += 1;
        self.counts.peak_stack_bytes =
            self.counts.peak_stack_bytes.max(8 * self.stack_words() as u64);
        if self.config.observe == (Observe { counts: true, ..Observe::default() }) {
            return;
        }
        let thunk = std::mem::take(&mut self.entered);
        self.with_observer(|observer, vm| {
            if observer.attributes() {
                observer.settle(vm);
            }
            observer.follow(vm, thunk);
            if let Some(tracer) = observer.tracer.as_mut().filter(|_| observer.wanted.trace) {
                vm.trace_line(observer.accounts.len().saturating_sub(3), !thunk.is_null())
                    .inspect(|line| tracer(line));
            }
        });
    }

    /// The host's step is about to run, or has ended.
    pub fn observe_host(&mut self) {
        self.with_observer(|observer, vm| {
            if observer.attributes() {
                observer.settle(vm);
            }
            observer.accounts.truncate(1);
            *observer.account() = Account::default();
        });
    }

    /// A collection is about to start. Tells whether it should be a major one, for a census.
    pub fn observe_collection(&mut self) -> bool {
        let due = self.with_observer(|observer, vm| {
            if observer.attributes() {
                observer.settle(vm);
            }
            let now = vm.statistics().allocated_bytes;
            let last = observer.censuses.last().map_or(0, |census| census.allocated_bytes);
            observer.wanted.heap_profile && now - last >= now / CENSUS_SHARE
        });
        due == Some(true)
    }

    /// A collection has copied everything, and has neither freed nor unmarked anything.
    pub unsafe fn observe_moves(&mut self, major: bool) {
        self.with_observer(|observer, vm| {
            let mut moved: Vec<_> = observer.young.drain().collect();
            if major {
                moved.extend(observer.old.drain());
                observer.chains.forget_instructions();
            }
            for (object, made) in moved {
                // SAFETY: the object's memory is still there, and a large one follows its mark.
                let now = unsafe {
                    if made.words >= LARGE {
                        (*object.sub(1) == Word::TRUE).then_some(object)
                    } else {
                        forwarded(object)
                    }
                };
                let Some(now) = now else { continue };
                if vm.heap.is_young(now as u64) { &mut observer.young } else { &mut observer.old }
                    .insert(now, made);
            }
            observer.noted_words = 0;
            if major && observer.wanted.heap_profile {
                observer.take_census(vm.counts.allocated_bytes);
            }
        });
    }
}
