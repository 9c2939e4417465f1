"""Each safety rule in a few words, for the panel to explain a refusal.

The numbers are those of the logic's terms. A test holds them, the titles and the accidents to
docs/safety.md.
"""

from typing import NamedTuple


class Rule(NamedTuple):
    title: str
    says: str
    prevents: str


RULES = {
    1: Rule(
        "Conflicts",
        "Two routes cannot be set together if they share track, or need a point in different "
        "positions. Some stations allow only one route at a time.",
        "Two trains being sent onto the same track.",
    ),
    2: Rule(
        "Order",
        "The route is locked first, then its points are moved and proved, and only then does its "
        "signal clear. Nothing begins until every conflicting signal is known to be at stop.",
        "Points moving in front of a driver who has seen a green signal.",
    ),
    3: Rule(
        "Proved",
        "A point counts as lying in a position only while its contacts say so. Having been sent "
        "there is not enough.",
        "A train derailing on a point that has jammed half way.",
    ),
    4: Rule(
        "Always watched",
        "A signal is open only while its track is clear and its points are proved. If any of that "
        "is lost, it goes to stop, and stays there until the route is set again.",
        "A green signal leading into a train or a fault.",
    ),
    5: Rule(
        "No point moves under a train",
        "A point cannot move while a train may be on it, or while a route has locked it.",
        "Points moving under a train, or just in front of it.",
    ),
    6: Rule(
        "Unknown is the worst case",
        "Track that cannot be read counts as occupied, and a point that cannot be read is not "
        "proved. Track must read clear for a moment before that is believed.",
        "A broken wire or a lost link being taken for an empty line.",
    ),
    7: Rule(
        "Cancel",
        "Cancelling puts the signal to stop at once. The route stays locked if a train is in it. "
        "If a train may be approaching, it stays locked until that train has had time to stop.",
        "Points moving in front of a driver who is too close to stop.",
    ),
    8: Rule(
        "A train frees its route",
        "A route is freed behind its train, one section at a time. With no train to free it, it "
        "needs a release, which waits until any train must have stopped.",
        "A flickering detector unlocking the points in front of a train.",
    ),
    9: Rule(
        "Start-up and shutdown",
        "The controller starts and ends with every signal at stop. Locks from its last run are "
        "kept until you release them. If it has no record of them, it waits before it sets "
        "a route.",
        "A restart freeing a route on which a train is still running.",
    ),
    10: Rule(
        "A request that cannot be met",
        "A request is carried out whole or not at all, and a refusal says why. Whatever is blocked "
        "for maintenance stays out of use until it is unblocked.",
        "A half-set route, or a train being sent where people are working.",
    ),
    11: Rule(
        "A group that opens no signal",
        "Such a group is the hand signal for the trains that stand in the station. Each train's "
        "way out must be clear, and is then locked like any route.",
        "A train leaving on a hand signal into another train, or over moving points.",
    ),
    12: Rule(
        "A single line runs one way at a time",
        "No route may lead onto a single line while a train or another route is coming the other "
        "way. Trains may follow each other.",
        "Two trains meeting head on, with no points between them.",
    ),
    13: Rule(
        "Undetected track is remembered",
        "Track with no detector counts as occupied from when a train may have entered it until "
        "the train is seen to leave. If you can see that it is empty, clear it.",
        "A train being sent into a siding in which another stands unseen.",
    ),
    14: Rule(
        "A train enters occupied track only on sight",
        "That takes a call-on or a shunt route. Its points are locked and proved as usual. Only "
        "its last track may be occupied, and nothing may still be moving there.",
        "A train running at speed into coaches, or two moving trains meeting.",
    ),
    15: Rule(
        "An automatic signal asks for its own route",
        "It opens by itself whenever the track ahead is clear, under the same rules as any other "
        "signal. Once you have put it to stop, it stays there until you give it back with auto.",
        "A signal that you have put to stop opening again by itself.",
    ),
    16: Rule(
        "A level crossing warns the road first",
        "The road lights show for their time before the barrier falls. No signal opens until the "
        "barrier is proved down, and it does not rise while a train is coming.",
        "A train meeting a road vehicle, or a barrier falling on one.",
    ),
    17: Rule(
        "Supervision",
        "A train that passes a signal at stop, or vanishes, raises an alarm and cuts the track "
        "power. Where a train vanished, the track counts as occupied until you acknowledge that.",
        "A runaway going further, or a train being sent into one that is no longer detected.",
    ),
    18: Rule(
        "A train leaves for another station only when that one has accepted it",
        "You offer the train, and the other signaller accepts it. The line then belongs to that "
        "one train until all of it has arrived. If the other station is silent, nothing may leave.",
        "Two trains meeting on the line between two stations.",
    ),
}
