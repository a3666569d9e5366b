"""The schema: records to rows and back."""
