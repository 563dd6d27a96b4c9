//! Times priority queues at building a Huffman tree: `cargo bench --bench heaps`.

mod binary;
#[path = "../../src/huffman/heap.rs"]
mod four_way;
mod pairing;
mod two_queues;

use std::hint::black_box;
use std::time::Instant;

use four_way::{Key, MinHeap};

const SYMBOL_COUNTS: [usize; 3] = [256, 65_536, 1_000_000];
const ROUNDS: usize = 7;

/// A round builds different trees of about this many symbols in all. One small tree built over and
/// over would let the processor learn its branches.
const SYMBOLS_PER_ROUND: usize = 1_000_000;

type Method = fn(&[u64]) -> Vec<u32>;

const METHODS: [(&str, Method); 4] = [
    ("binary heap", parents::<binary::BinaryHeap>),
    ("cache-aligned 4-way heap", parents::<MinHeap>),
    ("pairing heap", parents::<pairing::PairingHeap>),
    ("sort and two queues", parents::<two_queues::TwoQueues>),
];

/// What building the tree asks of a priority queue.
trait Heap {
    fn new(keys: impl ExactSizeIterator<Item = Key>) -> Self;
    fn peek(&self) -> Option<Key>;
    fn pop(&mut self) -> Option<Key>;
    fn replace_least(&mut self, key: Key);
}

impl Heap for MinHeap {
    fn new(keys: impl ExactSizeIterator<Item = Key>) -> Self {
        let mut heap = Self::default();
        heap.refill(keys);
        heap
    }

    fn peek(&self) -> Option<Key> {
        self.peek()
    }

    fn pop(&mut self) -> Option<Key> {
        self.pop()
    }

    fn replace_least(&mut self, key: Key) {
        self.replace_least(key);
    }
}

/// The Huffman tree, as each node's parent.
fn parents<H: Heap>(weights: &[u64]) -> Vec<u32> {
    let key = |weight: Key, node: usize| weight << 32 | node as Key;
    let leaves = weights.iter().enumerate();
    let mut heap = H::new(leaves.map(|(node, &weight)| key(weight.into(), node)));
    let mut parents = vec![0; 2 * weights.len() - 1];
    let mut fork = weights.len();
    while let (Some(first), Some(second)) = (heap.pop(), heap.peek()) {
        parents[first as u32 as usize] = fork as u32;
        parents[second as u32 as usize] = fork as u32;
        heap.replace_least(key((first >> 32) + (second >> 32), fork));
        fork += 1;
    }
    parents
}

/// Counts that follow Zipf's law, as those of words do, in random order.
fn zipf_weights(symbols: usize, random: &mut fastrand::Rng) -> Vec<u64> {
    let count = |rank| (4 * symbols / rank) as u64;
    let mut weights: Vec<u64> = (1..=symbols).map(count).collect();
    random.shuffle(&mut weights);
    weights
}

/// The median seconds that each method takes for one tree.
fn measure(symbols: usize) -> [f64; METHODS.len()] {
    let mut random = fastrand::Rng::with_seed(1);
    let inputs: Vec<_> =
        (0..SYMBOLS_PER_ROUND / symbols).map(|_| zipf_weights(symbols, &mut random)).collect();
    let expected = METHODS[0].1(&inputs[0]);
    for (name, method) in METHODS {
        assert!(method(&inputs[0]) == expected, "{name} builds another tree");
    }
    let time = |(_, method): (_, Method)| {
        let start = Instant::now();
        for weights in &inputs {
            black_box(method(black_box(weights)));
        }
        start.elapsed().as_secs_f64() / inputs.len() as f64
    };
    let rounds = [(); ROUNDS].map(|()| METHODS.map(time));
    std::array::from_fn(|method| {
        let mut times = rounds.map(|round| round[method]);
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    })
}

fn main() {
    let columns = SYMBOL_COUNTS.map(measure);
    println!("Time to build one tree, and that time over the binary heap's.\n");
    let headings = SYMBOL_COUNTS.map(|symbols| format!("{symbols} symbols"));
    println!("| method | {} |", headings.join(" | "));
    println!("|---|{}", "---:|".repeat(headings.len()));
    for (method, (name, _)) in METHODS.iter().enumerate() {
        let cells = columns.map(|times| {
            let ratio = times[method] / times[0];
            match times[method] {
                seconds @ ..1e-3 => format!("{:.1} µs ({ratio:.2})", seconds * 1e6),
                seconds => format!("{:.1} ms ({ratio:.2})", seconds * 1e3),
            }
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
