"""What runs on the chosen days: stations, runs, and which runs the feed gives to one train."""
