"""The flow model and its relaxation."""
