//! What reports conclude from runs that went wrong.
