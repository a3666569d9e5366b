"""Gives out named units to a plan that was made by types, so that each keeps its limits."""
