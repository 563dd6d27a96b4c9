//! Tests of the public library.

mod allocation;
mod changes;
mod conventions;
mod damage;
mod fit;
mod fixtures;
mod on_demand;
mod records;
mod round_trip;
mod seeking;
mod streams;
mod texts;
mod training;
