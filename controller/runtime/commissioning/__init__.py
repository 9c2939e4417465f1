"""Testing a rig's wiring: `probe` works the wires, `findings` reads what they did, and
`procedure` takes the operator through the devices."""
