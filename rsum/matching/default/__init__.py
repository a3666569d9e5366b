"""The default method, and the annealing that starts it."""
