"""Why a depot cannot be parked."""
