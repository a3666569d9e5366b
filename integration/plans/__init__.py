"""Finding plans, and turning a solution into a `Plan`."""
