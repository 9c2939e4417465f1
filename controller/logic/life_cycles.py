"""The life cycles of a route and of a point. No state changes but by a row of these tables.

The guards are written for each station in `route_guards.py` and `points.py`.
"""

from controller.program.state_table import Row, Table

FREE = "free"  # It holds nothing.
SETTING = "setting"  # Locked; its points are on their way.
SET = "set"  # Proved; its signal is open. The only state in which a signal is open.
STOPPED = "stopped"  # A condition was lost. It keeps its locks until it is set again.
CANCELLED = "cancelled"  # Waiting for its signal to close.
TIMING = "timing"  # Approach locked: a train may have seen the signal open.
ENTERED = "entered"  # A train frees it, section by section.
ARRIVED = "arrived"  # Only the overlap is left.
RELEASING = "releasing"  # The signaller's timed release.
HELD = "held"  # Locked since before a restart.

WHOLE = (SETTING, SET, STOPPED, CANCELLED, TIMING)
"""The states in which a move holds all its way, and no train has entered it."""
_STATES = (FREE, *WHOLE, ENTERED, ARRIVED, RELEASING, HELD)

# fmt: off
ROUTE = Table("route", _STATES, (
    Row(_STATES, "restarts", HELD, "it was locked before a restart"),
    Row((FREE,), "accepted", SETTING, "the request can be met"),
    Row((SETTING, SET), "yields", FREE, "a group that holds nothing gives way"),
    Row((*WHOLE, RELEASING), "enters", ENTERED, "a train comes in from the approach"),
    Row((*WHOLE, ENTERED, ARRIVED, HELD), "release", RELEASING, "the signaller releases it"),
    Row((SETTING, SET, STOPPED), "cancel", CANCELLED, "the signaller cancels it"),
    Row((STOPPED, CANCELLED, TIMING, ENTERED), "again", SETTING, "it is set again"),
    Row((SETTING,), "fails", CANCELLED, "the request fails before the signal ever opened"),
    Row((SETTING, SET), "drops", STOPPED, "a condition is lost"),
    Row((SETTING,), "proved", SET, "the points are proved"),
    Row((CANCELLED,), "unapproached", FREE, "the signal is closed and no train can have seen it"),
    Row((CANCELLED,), "approached", TIMING, "the signal is closed but a train may have seen it"),
    Row((TIMING,), "timed_out", FREE, "the time is up and no train is inside"),
    Row((ENTERED,), "finishes", ARRIVED, "the train has arrived, with its tail off all points"),
    Row((ENTERED,), "goes_back", FREE, "the train has gone back, and the time is up"),
    Row((ARRIVED,), "overlap_ends", FREE, "the overlap is no longer needed"),
    Row((RELEASING,), "released", FREE, "the time is up"),
))
# fmt: on

STILL = "still"
MOVING = "moving"  # The only state in which a motor is fed.
FAILED = "failed"

# fmt: off
POINT = Table("point", (STILL, MOVING, FAILED), (
    Row((STILL,), "starts", MOVING, "it is called to another position and may move"),
    Row((MOVING,), "arrives", STILL, "it is proved there"),
    Row((MOVING,), "overdue", FAILED, "it is not proved in time"),
    Row((MOVING,), "interrupted", STILL, "the call ends or it may no longer move"),
    Row((FAILED,), "uncalled", STILL, "the request has failed"),
))
# fmt: on
