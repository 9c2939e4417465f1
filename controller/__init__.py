"""The station, its logic, the running controller and the proof. Internal."""
