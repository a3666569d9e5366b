"""The published shunting MIP."""
