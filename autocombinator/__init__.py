"""A route interlocking for lab rigs, model railways and teaching."""
