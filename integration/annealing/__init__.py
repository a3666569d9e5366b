"""Simulated annealing on trains and tracks together, for cases whose rounded relaxations do not park."""
