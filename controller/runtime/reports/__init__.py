"""What the controller tells of itself: its state, its events and its alarms."""
