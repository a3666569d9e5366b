"""The methods that choose chains, each one unit's run of pairs, by column generation."""
