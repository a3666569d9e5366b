"""Benchmarks: each sets methods side by side in one run."""
