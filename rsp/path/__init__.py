"""The path model and its pricing."""
