//! A ticket lock with a reorder buffer.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// Lets jobs use one sink in the order of their tickets, which count up from 0.
///
/// Every ticket must be finished. The first delivery that fails closes the sequencer: later ones
/// are dropped, and each call then returns false.
pub struct Sequencer<'a, S, E> {
    state: Mutex<State<'a, S, E>>,
    turn_changed: Condvar,
    max_parked_bytes: usize,
}

type Delivery<'a, S, E> = Box<dyn FnOnce(&mut S) -> Result<(), E> + Send + 'a>;

struct State<'a, S, E> {
    sink: S,
    /// The ticket that may use the sink, or `None` once closed.
    turn: Option<u64>,
    error: Option<E>,
    /// By ticket: the deliveries of jobs that finished early, and the memory that each holds.
    parked: BTreeMap<u64, (Delivery<'a, S, E>, usize)>,
    parked_bytes: usize,
    /// Waking nobody would still cost a system call for each job.
    waiting_threads: usize,
}

impl<'a, S, E> Sequencer<'a, S, E> {
    /// Jobs that finish early may leave about `max_parked_bytes` behind in all.
    pub fn new(sink: S, max_parked_bytes: usize) -> Self {
        let state = State {
            sink,
            turn: Some(0),
            error: None,
            parked: BTreeMap::new(),
            parked_bytes: 0,
            waiting_threads: 0,
        };
        Self { state: Mutex::new(state), turn_changed: Condvar::new(), max_parked_bytes }
    }

    /// Whether a delivery for `ticket` would have to wait.
    pub fn is_early(&self, ticket: u64) -> bool {
        self.lock().is_early(ticket)
    }

    /// Waits for the turn of `ticket`, delivers a part of its result, and keeps the turn.
    pub fn deliver_part(&self, ticket: u64, deliver: impl FnOnce(&mut S) -> Result<(), E>) -> bool {
        let mut state = self.wait_while(|state| state.is_early(ticket));
        state.attempt(deliver);
        self.release(state)
    }

    /// Waits for the turn of `ticket`, delivers the rest of its result, and passes the turn on.
    pub fn finish(&self, ticket: u64, deliver: impl FnOnce(&mut S) -> Result<(), E>) -> bool {
        let mut state = self.wait_while(|state| state.is_early(ticket));
        state.finish(deliver);
        self.release(state)
    }

    /// Like [`finish`](Self::finish), but an early job leaves `deliver`, which holds `bytes` of
    /// memory, to the thread that reaches its turn. It waits only while too much is parked.
    pub fn finish_or_park(
        &self,
        ticket: u64,
        bytes: usize,
        deliver: impl FnOnce(&mut S) -> Result<(), E> + Send + 'a,
    ) -> bool {
        let mut state = self.wait_while(|state| {
            state.is_early(ticket) && state.parked_bytes >= self.max_parked_bytes
        });
        if state.is_early(ticket) {
            state.parked_bytes += bytes;
            state.parked.insert(ticket, (Box::new(deliver), bytes));
            return true;
        }
        state.finish(deliver);
        self.release(state)
    }

    /// While the result lives, a panic on this thread releases the threads that wait for it.
    pub fn close_on_panic(&self) -> impl Drop {
        struct Guard<'s, 'a, S, E>(&'s Sequencer<'a, S, E>);
        impl<S, E> Drop for Guard<'_, '_, S, E> {
            fn drop(&mut self) {
                if thread::panicking() {
                    self.0.lock().turn = None;
                    self.0.turn_changed.notify_all();
                }
            }
        }
        Guard(self)
    }

    /// The sink, and the error of the delivery that failed, if one did.
    pub fn into_parts(self) -> (S, Result<(), E>) {
        let state = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        (state.sink, state.error.map_or(Ok(()), Err))
    }

    fn lock(&self) -> MutexGuard<'_, State<'a, S, E>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while(
        &self,
        must_wait: impl Fn(&State<S, E>) -> bool,
    ) -> MutexGuard<'_, State<'a, S, E>> {
        let mut state = self.lock();
        while must_wait(&state) {
            state.waiting_threads += 1;
            state = self.turn_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting_threads -= 1;
        }
        state
    }

    /// Returns whether the sequencer is still open.
    fn release(&self, state: MutexGuard<State<S, E>>) -> bool {
        if state.waiting_threads > 0 {
            self.turn_changed.notify_all();
        }
        state.turn.is_some()
    }
}

impl<S, E> State<'_, S, E> {
    fn is_early(&self, ticket: u64) -> bool {
        self.turn.is_some_and(|turn| turn != ticket)
    }

    fn attempt(&mut self, deliver: impl FnOnce(&mut S) -> Result<(), E>) {
        if self.turn.is_some()
            && let Err(error) = deliver(&mut self.sink)
        {
            (self.turn, self.error) = (None, Some(error));
        }
    }

    /// Ends the current turn with `deliver`, and then those of the parked jobs that follow it.
    fn finish(&mut self, deliver: impl FnOnce(&mut S) -> Result<(), E>) {
        self.attempt(deliver);
        while let Some(turn) = &mut self.turn {
            *turn += 1;
            let Some((deliver, bytes)) = self.parked.remove(turn) else { break };
            self.parked_bytes -= bytes;
            self.attempt(deliver);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parked_jobs_follow_in_order_until_one_fails() {
        let sequencer = Sequencer::new(Vec::new(), 100);
        let push = |ticket: u64| {
            move |sink: &mut Vec<u64>| {
                sink.push(ticket);
                if ticket == 3 { Err("the third") } else { Ok(()) }
            }
        };
        for ticket in [4, 2, 3, 1] {
            assert!(sequencer.is_early(ticket));
            assert!(sequencer.finish_or_park(ticket, 10, push(ticket)));
        }
        assert!(sequencer.deliver_part(0, push(0)));
        assert!(!sequencer.finish(0, push(0)));
        assert_eq!(sequencer.into_parts(), (vec![0, 0, 1, 2, 3], Err("the third")));
    }
}
