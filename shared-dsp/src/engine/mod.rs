//! Sources, a listener and effect slots, mixed as a game would mix them.
