"""The counterpart of each results table of Haahr and Lusby, and whether their findings hold on our data."""
