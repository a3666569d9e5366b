"""The methods of three teams in the challenge, each in a module of its own."""
