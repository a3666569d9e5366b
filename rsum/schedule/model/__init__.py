"""The model of the site and its occupied times that every method shares."""
