//! Every call that is special to an operating system. The rest of the crate uses portable ones.

mod calls;
mod place;
mod process;
mod status;

#[cfg(not(target_os = "linux"))]
mod elsewhere;
#[cfg(target_os = "linux")]
mod linux;

#[cfg(not(target_os = "linux"))]
use elsewhere as special;
#[cfg(target_os = "linux")]
use linux as special;

pub use calls::*;
pub use place::*;
pub use process::*;
pub use special::*;
pub use status::*;
