"""The three published approaches, and the default that combines their best parts."""
