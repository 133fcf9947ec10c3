"""Electrodes, montages, filters and readers: arrays in, arrays out."""
