"""Finds routes for plans on a board, and the plans worth routing."""
