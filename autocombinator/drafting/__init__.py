"""Drafting a rig: `modules` lists the kinds of I/O module, `needs` the wires of a station, and
`draft` gives out the addresses."""
