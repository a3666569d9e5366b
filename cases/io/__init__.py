"""Tables as people save them, and writing that happens whole or not at all."""
