//! The forms that the stages pass on, in the order in which a predicate takes them.
//!
//! | Form | Module | Made by |
//! |---|---|---|
//! | `Definition` | `source` | the runtime |
//! | `Lifted`, which gives another `Definition` | `lifted` | `lower/lift` |
//! | `LoweredPredicate` | `lowered` | `lower` |
//! | `AnalysedPredicate` | `analysed` | `analyse` |
//! | `Plan` | `plan` | `dispatch` |
//! | `Block` | `block` | `generate` |
//! | `AllocatedBlock`, `Compiled` | `block`, `compiled` | `backend` |
//!
//! The other modules hold what the forms are made of, and `print` writes each as text.

pub mod analysed;
pub mod block;
pub mod compiled;
pub mod fact;
pub mod goal;
pub mod guard;
pub mod lifted;
pub mod lowered;
pub mod passes;
pub mod place;
pub mod plan;
pub mod print;
pub mod source;
pub mod store;
