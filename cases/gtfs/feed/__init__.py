"""A feed's tables, read as operators publish them. A fault is raised only where it touches what is asked for."""
