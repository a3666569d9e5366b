"""The methods of three teams in the challenge, and the parts that only they use."""
