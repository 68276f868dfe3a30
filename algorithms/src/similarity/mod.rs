//! Nearest graphs by edit distance.
