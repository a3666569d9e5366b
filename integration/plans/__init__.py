"""Turns a solution into a `Plan`."""
