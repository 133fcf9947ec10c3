"""Ranking, agreement and consensus: arrays in, arrays out."""
