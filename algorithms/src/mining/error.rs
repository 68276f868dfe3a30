//! Why a plane graph file is refused.

/// The version of the file format.
pub(super) const VERSION: u32 = 1;

/// A file that describes no series of plane graphs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum PlaneGraphError {
    #[error("the file has version {0}, and this program reads version {VERSION}")]
    Version(u32),
    #[error("the file has no frames; list at least one under `frames`")]
    NoFrames,
    #[error("frame {frame} comes after frame {previous}; list each frame once, in order")]
    FrameOrder { frame: u32, previous: u32 },
    #[error("frame {frame}: two nodes have the id `{node}`; rename one")]
    RepeatedNode { frame: u32, node: String },
    #[error("frame {frame}: no node has the id `{node}`; add it under `nodes` or correct the id")]
    UnknownNode { frame: u32, node: String },
    #[error(
        "frame {frame}, node `{node}`: keep x and y within 1e9 of 0, and the weight above 0 and \
         within 1e18"
    )]
    OutOfRange { frame: u32, node: String },
    #[error("frame {frame}, edge {edge}: write it as [a, b] or [a, b, label], with two nodes")]
    BadEdge { frame: u32, edge: usize },
    #[error("frame {frame}: the edge between `{a}` and `{b}` has two labels; keep one")]
    TwoLabels { frame: u32, a: String, b: String },
    #[error(
        "frame {frame}, node `{node}`: `neighbours` must list each node that it is joined to \
         exactly once, and not the node itself; these are {joined}"
    )]
    BadNeighbours { frame: u32, node: String, joined: String },
    #[error(
        "frame {frame}, node `{node}`: the direction of `{neighbour}` does not tell its place \
         among the neighbours; list them anticlockwise under `neighbours`"
    )]
    UnclearOrder { frame: u32, node: String, neighbour: String },
    #[error(
        "frame {frame}: edges cross in the part that holds `{node}`; remove one, or list each \
         node's `neighbours` anticlockwise"
    )]
    NotPlane { frame: u32, node: String },
    #[error(
        "frame {frame}: `outer` must name an edge, and one face for each connected part; see \
         node `{node}`"
    )]
    BadOuter { frame: u32, node: String },
}
