"""The records of cases, plans and yards, and what follows from them alone."""
