"""How a plan stands up to a bad day: seeded delays and failures, each replanned."""
