"""Ways to a good plan. They work on restrictions of the case, and so prove nothing."""
