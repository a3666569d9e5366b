"""The exact search over a depot's states."""
