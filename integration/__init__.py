"""Rolling stock and parking as one problem: the Route Last and Route First Methods."""

__all__: list[str] = []
