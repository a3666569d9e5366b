"""Good parkings without proof, and unit swaps."""
