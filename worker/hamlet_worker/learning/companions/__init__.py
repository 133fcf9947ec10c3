"""Methods from other papers that build on a round: channel maps and self-training."""
