"""`demo --line`: two controllers, a broker, and the trains that pass between them."""
