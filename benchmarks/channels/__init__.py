"""Whether labels of whole windows are enough to find the channels that carry a pattern."""
