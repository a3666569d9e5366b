"""What track order costs, and where."""
