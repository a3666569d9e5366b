"""The train unit shunting problem: one depot, in which any unit of a type may serve a departure."""

__all__: list[str] = []
