"""The rules that a case or a yard must meet, for files and records alike."""
