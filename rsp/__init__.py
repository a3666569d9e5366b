"""Rolling stock scheduling: the network of compositions and their changes, and the flow and path models on it."""

__all__: list[str] = []
