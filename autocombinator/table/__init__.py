"""The control table, in each form in which it is printed. Internal."""
