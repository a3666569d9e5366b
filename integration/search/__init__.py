"""What every method and heuristic shares: a part's best plan, bound and cuts, and the depots as lazy rows."""
