"""From chosen changes to each depot's moves, and its verdict."""
