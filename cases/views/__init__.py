"""Cases and plans as a Python session shows them: data frames, and short accounts in text and in HTML."""
