"""RLM, RFM, and the search that drives them."""
