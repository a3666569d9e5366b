"""Compositions, and the graph of connections between trips."""
