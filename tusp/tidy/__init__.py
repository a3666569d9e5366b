"""Parks a depot again, as shunters like it."""
