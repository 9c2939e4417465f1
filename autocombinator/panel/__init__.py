"""The signalling panel: its diagram, its server and its page."""
