"""The matching problem in numbers, and what every method shares."""
