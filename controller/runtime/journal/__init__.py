"""The journal: `store` is the file, `writer` fills it, and `reader` and `replay` use it."""
