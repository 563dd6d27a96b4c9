//! Tests of the public library.

mod allocation;
mod damage;
mod fixtures;
mod round_trip;
mod seeking;
mod streams;
mod training;
