"""The default method: rounds of matching anew and of annealing the routes, on one or more processes."""
