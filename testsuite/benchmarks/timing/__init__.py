"""Timing the benchmark programs: what `race`, `bench` and `sweep` share."""
