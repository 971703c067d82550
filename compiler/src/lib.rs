//! Prolog text to WAM code for the AIP.
