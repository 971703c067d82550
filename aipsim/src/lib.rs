//! The AIP, a tagged Prolog processor: instruction set, cost model, emulator and native engine.
