"""The methods that prove a parking best."""
