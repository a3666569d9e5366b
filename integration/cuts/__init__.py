"""One module for each family of cuts, with its inequality and why it is valid."""
