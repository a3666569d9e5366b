"""The methods that choose pairs of a train and a departure, one by one."""
