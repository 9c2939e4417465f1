"""The states of one end of a line between two stations. Each end tells the other its state.

Only the station that was offered a train can end the matter, and neither goes on to the next until
it has heard the other do so. So no word can be taken for the answer to a later offer.
"""

from collections.abc import Mapping

from controller.program.state_table import Row, Table

UNKNOWN = "unknown"  # A train may be anywhere on the line. A new journal starts here.
RESET = "reset"  # This signaller has said that the line is empty.
AGREED = "agreed"  # Both have.
NORMAL = "normal"  # The line is empty, and is nobody's.
OFFERED = "offered"
CLEAR = "clear"  # The neighbour has accepted one train.
TAKEN = "taken"  # A route is set for it. The only state in which an exit signal opens.
SENT = "sent"  # It may be on the line.
WITHDRAWN = "withdrawn"
ACCEPTED = "accepted"  # This station has accepted one train.
COMING = "coming"  # That train may be on the line.
FINISHED = "finished"  # It has arrived, or was withdrawn.

EXPECTED: Mapping[str, tuple[str, ...]] = {
    AGREED: (RESET, AGREED, NORMAL),
    NORMAL: (AGREED, NORMAL, OFFERED, WITHDRAWN, FINISHED),
    OFFERED: (NORMAL, OFFERED, WITHDRAWN, ACCEPTED),
    CLEAR: (ACCEPTED,),
    TAKEN: (ACCEPTED,),
    SENT: (ACCEPTED, COMING, FINISHED),
    WITHDRAWN: (NORMAL, OFFERED, WITHDRAWN, ACCEPTED, FINISHED),
    ACCEPTED: (OFFERED, CLEAR, TAKEN, SENT, WITHDRAWN),
    COMING: (SENT,),
    FINISHED: (SENT, WITHDRAWN, NORMAL),
}
"""What the neighbour can say in each state, unless it has lost its memory or been reset."""

MAY_RECEIVE = (UNKNOWN, RESET, AGREED, ACCEPTED, COMING)
"""The states in which a train may come in from the line."""

NO_TRAIN_DUE = (AGREED, NORMAL, OFFERED, WITHDRAWN, FINISHED)
"""Those in which none may come in or go out."""

# fmt: off
BLOCK = Table("block", (UNKNOWN, RESET, *EXPECTED), (
    Row((UNKNOWN, *EXPECTED), "reset", RESET, "the signaller says that the line is empty"),
    Row(tuple(EXPECTED), "disagrees", UNKNOWN, "the neighbour says what cannot be"),
    Row(NO_TRAIN_DUE, "unrouted", UNKNOWN, "a train that nobody has accepted is at the end"),
    Row((CLEAR,), "unrouted", SENT, "a train has left with no route"),
    Row((RESET,), "agrees", AGREED, "the neighbour has been reset too"),
    Row((AGREED,), "begins", NORMAL, "the neighbour knows that"),
    Row((NORMAL,), "offer", OFFERED, "the signaller offers a train"),
    Row((OFFERED, WITHDRAWN), "yields", NORMAL, "two offers have crossed, and this one gives way"),
    Row((OFFERED, CLEAR), "withdraw", WITHDRAWN, "the signaller takes the offer back"),
    Row((OFFERED,), "is_accepted", CLEAR, "the neighbour accepts"),
    Row((CLEAR,), "takes", TAKEN, "a route is set onto the line"),
    Row((TAKEN,), "departs", SENT, "a train may have left"),
    Row((TAKEN,), "gives_back", CLEAR, "the route is free again, and no train has left"),
    Row((SENT, WITHDRAWN), "is_finished", NORMAL, "the neighbour has finished with the train"),
    Row((NORMAL,), "accept", ACCEPTED, "the signaller accepts the train that is offered"),
    Row((NORMAL, ACCEPTED), "is_withdrawn", FINISHED, "the neighbour takes its offer back"),
    Row((ACCEPTED,), "is_sent", COMING, "the neighbour has sent the train"),
    Row((COMING,), "arrived", FINISHED, "the whole train is inside the home signal"),
    Row((FINISHED,), "ends", NORMAL, "the neighbour knows that"),
))
# fmt: on
