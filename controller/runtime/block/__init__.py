"""The talk with neighbouring stations. The rules that it serves are in the logic."""
