"""From a plan back to its feed."""
