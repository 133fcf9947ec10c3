"""The paper's baselines and binary screen. No flag depends on them."""
