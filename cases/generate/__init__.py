"""Seeded generators of invented cases and yards."""
