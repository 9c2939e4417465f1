"""Every sort of bit in the logic, with its meaning.

A move is named by two words: its route, and its number there. What a journal calls each sort
is pinned in `controller/runtime/journal/stored_names.py`.
"""

import shlex
from collections.abc import Callable

from controller.logic.block_states import BLOCK
from controller.logic.life_cycles import POINT, ROUTE
from controller.program.expr import Bit

_MEANINGS: dict[str, str] = {}


def sort(kind: str, meaning: str) -> Callable[..., Bit]:
    _MEANINGS[kind] = meaning
    return lambda *of: Bit(kind, of)


def meaning(bit: Bit) -> str:
    return _MEANINGS[bit.kind].format(*bit.of)


def as_typed(request: Bit) -> str:
    """The line by which a signaller makes this request."""
    verb = request.kind.removeprefix("ask_").removesuffix("_one").replace("_", "-")
    return shlex.join([verb, *request.of])


# Inputs from the field. False is always the worst case.
track_read = sort("track_read", "the reading of section {0} is fresh")
track_clear = sort("track_clear", "section {0} reads clear")
contacts_read = sort("contacts_read", "the readings of the contacts of {0} are fresh")
contact = sort("contact", "the {1} contact of {0} is made")
reachable = sort("reachable", "the outputs of {0} can be delivered")
fed = sort("fed", "the throw of {0} has been delivered")
stop_delivered = sort("stop_delivered", "the stop of signal {0} has been delivered")
call_on_wired = sort("call_on_wired", "signal {0} has an output for its call-on aspect")
lights_lost = sort("lights_lost", "the road lights of {0} are wired, but cannot be reached")

# Inputs from the lamp of a hand signal. Both stay false where none is wired.
lamp_lost = sort("lamp_lost", "a hand lamp of track {0} cannot be reached")
lamp_alight = sort("lamp_alight", "a hand lamp of track {0} is not known to be out")

# Inputs from the controller itself.
RESTART = sort("restart", "this is the first scan")()
RUNNING = sort("running", "the controller is neither shutting down nor halted")()
TRUSTED = sort("trusted", "no train can be running on locks that have been forgotten")()
JOURNAL_WORKS = sort("journal_works", "locks can be put on disk")()
RECORDED = sort("recorded", "every lock taken so far is on disk")()
MORE_TO_COME = sort("more_to_come", "further routes of one all-or-nothing request follow")()
withheld = sort("withheld", "{0} waits for the other routes of an all-or-nothing request")

# Requests.
ask_set = sort("ask_set", "request: set {0}")
ask_call_on = sort("ask_call_on", "request: call-on {0}")
ask_auto = sort("ask_auto", "request: let {0} set itself again")
ask_cancel = sort("ask_cancel", "request: cancel {0}")
ask_release = sort("ask_release", "request: release {0}")
ask_move = sort("ask_move", "request: move {0} to {1}")
ask_block = sort("ask_block", "request: block {0} {1}")
ask_unblock = sort("ask_unblock", "request: unblock {0} {1}")
ask_clear = sort("ask_clear", "request: clear section {0}")
ASK_STOP = sort("ask_stop", "request: all signals to stop")()
ASK_ACK = sort("ask_ack", "request: acknowledge all alarms")()
ask_ack_one = sort("ask_ack_one", "request: acknowledge the alarm of {0} {1}")

# Track.
occupied = sort("occupied", "section {0} is seen occupied")
empty = sort("empty", "section {0} is seen empty")
clear = sort("clear", "section {0} has been empty for long enough to be believed")
was_occupied = sort("was_occupied", "section {0} was seen occupied in the last scan")
was_empty = sort("was_empty", "section {0} was seen empty in the last scan")
was_steady = sort("was_steady", "section {0} had been occupied for longer than a flicker")
blocked = sort("blocked", "{0} {1} is blocked for maintenance")

# Undetected track.
left_in = sort("left_in", "a route has left a train in section {0}")
run_into = sort("run_into", "a train with no route may have run into {0}, towards its end {1}")
remembered = sort("remembered", "section {0} has no detection, and may hold a train")
clear_accepted = sort("clear_accepted", "the request to clear section {0} is accepted")

# Moves on sight.
on_sight = sort("on_sight", "{0} is wanted though its last track may be occupied")
backing_out = sort("backing_out", "{0} is wanted for a train that stands beyond its signal")
under_tail = sort("under_tail", "the tail of a train that has arrived lies in section {0}")
rolling = sort("rolling", "a train with no locks may be running towards end {1} of {0}")
rolling_timer = sort("rolling_timer", "a train has had time to stop at end {1} of {0}")
all_still = sort("all_still", "nothing can be moving where {0} would go on sight")
shunted = sort("shunted", "a move on sight may have left vehicles in section {0}")

# Automatic signals.
auto_off = sort("auto_off", "{0} is not to set itself")
auto_wanted = sort("auto_wanted", "the line runs the way of {0}, and a train needs it")
auto_was_wanted = sort("auto_was_wanted", "{0} was wanted in the last scan")
auto_due = sort("auto_due", "{0} asks to be set, by itself")
stands_at = sort("stands_at", "a train that may face the signal of {0} stands before it")

# Level crossings.
going_away = sort("going_away", "the train in section {1} has come from {0}")
comes_from = sort("comes_from", "a train in section {1} is coming towards {0}")
train_coming = sort("train_coming", "a train is coming towards {0}")
no_train_yet = sort("no_train_yet", "{0} leaves the road open until a train is near")
road_lights = sort("road_lights", "the road lights of {0} are to show")
warning_timer = sort("warning_timer", "the road lights of {0} have shown for their time")

# Supervision.
was_clear = sort("was_clear", "section {0} was believed clear in the last scan")
missing = sort("missing", "section {0} has emptied, and its train is in none beside it")
missing_timer = sort("missing_timer", "the train of section {0} has not come back into view")
vanished = sort("vanished", "a train has vanished from section {0}")
passed_at_stop = sort("passed_at_stop", "a train has passed signal {0} at stop")
beyond_stop = sort("beyond_stop", "something has come in beyond signal {0}, which was at stop")
beyond_timer = sort("beyond_timer", "what has come in beyond signal {0} is no flicker")
POWER_CUT = sort("power_cut", "an alarm has cut the track power")()
TRACK_POWER = sort("track_power", "the track may have power")()

# The line block. Each is named by its end.
block = sort(BLOCK.name, "line {0} is {1}")
hears = sort("hears", "the neighbour at {0} is heard to say {1}")
hears_clear = sort("hears_clear", "the neighbour at {0} is heard to have its way in clear")
says = sort("says", "the neighbour at {0} is told {1}")
says_clear = sort("says_clear", "the neighbour at {0} is told that the way in is clear")
listens_afresh = sort("listens_afresh", "all that the neighbour at {0} has said so far is void")
head_in = sort("head_in", "the head of the train from {0} has passed the home signal")
tail_in = sort("tail_in", "the tail of the train from {0} has passed the home signal")
ask_offer = sort("ask_offer", "request: offer a train at {0}")
ask_withdraw = sort("ask_withdraw", "request: withdraw the offer at {0}")
ask_accept = sort("ask_accept", "request: accept the train at {0}")
ask_arrived = sort("ask_arrived", "request: report that the train at {0} has arrived")
ask_reset = sort("ask_reset", "request: reset line {0}")

# The direction of traffic.
heading = sort("heading", "{0} is held for a train that runs towards its end {1}")
outbound = sort("outbound", "the train on {0} was sent there by a route, towards its end {1}")

# Points and other devices.
point = sort(POINT.name, "{0} is {1}")
proved = sort("proved", "{0} is proved {1}")
assumed = sort("assumed", "{0} has no contacts, and has had time to reach where it was sent")
ready = sort("ready", "{0} is proved {1}, and has not been sent elsewhere")
may_move = sort("may_move", "nothing on the ground forbids {0} to move")
move_accepted = sort("move_accepted", "the request to move {0} to {1} is accepted")
keyed = sort("keyed", "a single-point request for {0} {1} is in hand")
called = sort("called", "{0} is called to {1}")
sent = sort("sent", "{0} was last sent to {1}")
throw_timer = sort("throw_timer", "the throw of {0} has had its time")
motor = sort("motor", "feed the {1} motor of {0}")

# Signals.
closed = sort("closed", "signal {0} is closed: stop delivered, and proved")
unclosed = sort("unclosed", "signal {0} was opened, and has not closed since")
stray = sort("stray", "signal {0} is not closed, though no route has opened it")
stray_lamp = sort("stray_lamp", "the hand lamp of track {0} may be lit, though no group lit it")
stray_near = sort("stray_near", "a signal in conflict with {0} is astray")
opening_timer = sort("opening_timer", "signal {0} has failed to open")
closing_timer = sort("closing_timer", "signal {0} has failed to close")
open_ = sort("open", "signal {0} is ordered open")
calls_on = sort("calls_on", "signal {0} is open for a move onto occupied track")
showing = sort("showing", "signal {0} is ordered to one of its usual open aspects, and seen open")
one_ahead = sort("one_ahead", "the next signal beyond {0} is open")
two_ahead = sort("two_ahead", "the next signal beyond {0} shows better than caution")
aspect = sort("aspect", "signal {0} is to show {1}")
hand_signal = sort("hand_signal", "the train on track {0} may leave, whichever way it faces")
hand_end = sort("hand_end", "the train on track {0} may leave by its end {1}")
warned_once = sort("warned_once", "a train may have seen the signal before {0} promise it open")
warned_twice = sort("warned_twice", "a train may have seen {0} promised open two signals back")

# Requests for routes and groups.
startup_timer = sort("startup_timer", "every signal has been closed for the release time")()
WAITED = sort("waited", "the wait at start-up is over")()
REST_DUE = sort("rest_due", "the commutator is to return to rest")()
REST_OWED = sort("rest_owed", "a signal has opened since the last request")()
way_fit = sort("way_fit", "the way of {0} (move {1}) is wanted, and fit for a train")
layable = sort("layable", "the devices of {0} are wanted, and lie right or can be moved")
laid = sort("laid", "the devices of {0} are wanted, and all proved")
accepted = sort("accepted", "the request to set {0} is accepted")
set_again = sort("set_again", "the request to set {0} (move {1}) again is accepted")
selected = sort("selected", "the commutator stands on {0}")

# The life of a move.
route = sort(ROUTE.name, "{0} (move {1}) is {2}")
active = sort("active", "{0} (move {1}) is not free")
may_open = sort("may_open", "{0} (move {1}) has nothing more to wait for")
opened = sort("opened", "the signal of {0} (move {1}) has opened")
was_entered = sort("was_entered", "{0} (move {1}) had been entered when its release began")
lock = sort("lock", "{0} (move {1}) holds step {2} of its way")
expected = sort("expected", "a train has come up to the open signal of {0} (move {1})")
may_be_in = sort("may_be_in", "a train may have entered {0} (move {1}), seen or not")
unwatched = sort("unwatched", "a train may have entered {0} (move {1}) while no detector watched")
reached = sort("reached", "the head of the train of {0} (move {1}) has reached step {2}")
in_sight = sort("in_sight", "the train of {0} (move {1}) is seen in it, or has run on")
ran_on = sort("ran_on", "the train of {0} (move {1}) may have run past the last detection")
turned = sort("turned", "the train of {0} (move {1}) may have turned back for an open signal")
went_back = sort("went_back", "the train of {0} (move {1}) has gone back the way it came")
draws_clear = sort("draws_clear", "the train of {0} (move {1}) leaves its berth in this scan")
drawn_clear = sort("drawn_clear", "the train of {0} (move {1}) is known to be out of its berth")
followed = sort("followed", "a train has come in from outside behind that of {0} (move {1})")
gone_through = sort("gone_through", "the train of {0} (move {1}) has gone out at the far end")
berth_left = sort("berth_left", "the train of {0} (move {1}) has drawn clear of the signal")
berth_kept = sort("berth_kept", "a train has stood at the signal since {0} (move {1}) was entered")
approach_timer = sort("approach_timer", "the approach locking of {0} (move {1}) has run out")
berth_timer = sort("berth_timer", "a train behind that of {0} (move {1}) has had time to stop")
overlap_timer = sort("overlap_timer", "the train of {0} (move {1}) has had time to stop")
back_timer = sort("back_timer", "{0} (move {1}) has stayed empty since its train went back")
gap_timer = sort("gap_timer", "the train of {0} (move {1}) has had time to leave step {2}")
hidden_timer = sort("hidden_timer", "a train hidden in {0} (move {1}) would have come out")
sight_timer = sort("sight_timer", "the train of {0} (move {1}) has had time to close up")
open_timer = sort("open_timer", "the signal of {0} (move {1}) has been open for its time")
release_timer = sort("release_timer", "the release of {0} (move {1}) has run out")

# Locks, summed over all routes.
section_locked = sort("section_locked", "section {0} is locked")
section_locked_not_from = sort("locked_not_from", "section {0} is locked, and not from {1}")
overlap_locked = sort("overlap_locked", "section {0} is in an overlap")
overlap_locked_not_to = sort("overlap_not_to", "section {0} is in an overlap not of signal {1}")
device_locked = sort("device_locked", "{0} is locked {1}")
device_wanted = sort("device_wanted", "{0} is locked {1}, or will be when a train is near")
signal_taken = sort("signal_taken", "a route from signal {0} holds its first section")
signal_kept = sort("signal_kept", "signal {0} is locked at stop")
set_taken = sort("set_taken", "a member of exclusive set {0} is not free")
