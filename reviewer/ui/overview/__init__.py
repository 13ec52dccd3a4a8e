"""The overview: a stack of lanes below the traces that shows the whole study."""
