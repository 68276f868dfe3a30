//! Template search over graphlets.
