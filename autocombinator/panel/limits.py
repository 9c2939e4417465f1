"""The limits of the HTTP server. docs/http-api.md states them."""

BODY_BYTES = 8192
SCENARIO_BYTES = 262_144
BODY_SECONDS = 5.0
ANSWER_SECONDS = 15.0
"""Longer than the controller may hold a request back at start-up, with the usual timers."""

CONNECTIONS = 200
VIEWERS = 100
SIGNALLERS = 20
"""Streams kept for those who hold the token, so that a full class cannot shut them out."""
UNREAD_SECONDS = 10.0

COMMANDS_EACH_SECOND, COMMANDS_AT_ONCE = 50, 200
READS_EACH_SECOND, READS_AT_ONCE = 200, 1000

FRAME_SECONDS = 0.1
SCAN_SILENT_SECONDS = 1.0
EVENTS = 100
