"""What a journal calls things. The code may be renamed; the stored names may never change."""

from controller.logic import bits

# fmt: off
FIELDS = {
    "name": "name", "kind": "kind", "section": "section", "detected": "detected",
    "length": "length", "positions": "positions", "proved": "proved", "coupled": "coupled",
    "passable": "passable", "rest": "rest", "at": "at", "aspects": "aspects",
    "distant_for": "distant_for", "buffer": "buffer", "elements": "elements", "links": "links",
    "ends": "ends", "signals": "signals", "devices": "devices", "sections": "sections",
    "diagram": "diagram", "points": "points", "flank_signals": "flank_signals",
    "flank_watched": "flank_watched", "start": "start", "signal": "signal", "exit": "exit",
    "steps": "steps", "approach": "approach", "path": "path", "overlap": "overlap",
    "moves": "moves", "off_path": "off_path", "flank": "flank", "at_stop": "at_stop",
    "is_group": "is_group", "release": "release", "throw": "throw", "clear": "clear",
    "gap": "gap", "open": "open", "plan": "plan", "routes": "routes", "protectors": "protectors",
    "one_at_a_time": "one_at_a_time", "exclusive": "exclusive", "timers": "timers",
    "omissions": "omissions", "warnings": "warnings", "clear_times": "clear_times",
    "element": "element", "side": "side", "contrary": "contrary", "other_half": "other_half",
    "further_sections": "further_sections",
    "warning": "warning", "shunt": "shunt", "automatic": "automatic", "named": "named",
    "calls_on": "calls_on", "flank_space": "flank_space", "main_signal": "main_signal",
    "last_track": "last_track", "under_tail": "under_tail", "aspect": "aspect",
    "supervision": "supervision", "block": "block", "station": "station", "end": "end",
}
"""For each field of the station's model and plan, its stored name."""

BITS = {bit.kind: stored for bit, stored in (
    (bits.WAITED, "waited"), (bits.blocked(), "blocked"), (bits.lock(), "lock"),
    (bits.active(), "active"), (bits.RESTART, "restart"), (bits.RUNNING, "running"),
    (bits.TRUSTED, "trusted"), (bits.JOURNAL_WORKS, "journal_works"), (bits.RECORDED, "recorded"),
    (bits.MORE_TO_COME, "more_to_come"), (bits.track_read(), "track_read"),
    (bits.track_clear(), "track_clear"), (bits.reachable(), "reachable"), (bits.fed(), "fed"),
    (bits.contacts_read(), "contacts_read"), (bits.contact(), "contact"),
    (bits.stop_delivered(), "stop_delivered"), (bits.lamp_lost(), "lamp_lost"),
    (bits.lamp_alight(), "lamp_alight"), (bits.withheld(), "withheld"),
    (bits.ASK_STOP, "ask_stop"), (bits.ask_block(), "ask_block"),
    (bits.ask_unblock(), "ask_unblock"), (bits.ask_move(), "ask_move"),
    (bits.ask_set(), "ask_set"), (bits.ask_cancel(), "ask_cancel"),
    (bits.ask_release(), "ask_release"), (bits.keyed(), "keyed"), (bits.motor(), "motor"),
    (bits.aspect(), "aspect"), (bits.hand_end(), "hand_end"), (bits.hand_signal(), "hand_signal"),
    (bits.selected(), "selected"), (bits.left_in(), "left_in"), (bits.ask_clear(), "ask_clear"),
    (bits.heading(), "heading"), (bits.run_into(), "run_into"),
    (bits.ask_call_on(), "ask_call_on"), (bits.ask_auto(), "ask_auto"), (bits.ASK_ACK, "ask_ack"),
    (bits.ask_ack_one(), "ask_ack_one"), (bits.call_on_wired(), "call_on_wired"),
    (bits.lights_lost(), "lights_lost"), (bits.road_lights(), "road_lights"),
    (bits.TRACK_POWER, "track_power"), (bits.on_sight(), "on_sight"), (bits.rolling(), "rolling"),
    (bits.backing_out(), "backing_out"), (bits.shunted(), "shunted"), (bits.missing(), "missing"),
    (bits.auto_off(), "auto_off"), (bits.vanished(), "vanished"),
    (bits.passed_at_stop(), "passed_at_stop"),
    (bits.block(), "block"), (bits.hears(), "hears"), (bits.hears_clear(), "hears_clear"),
    (bits.ask_offer(), "ask_offer"), (bits.ask_withdraw(), "ask_withdraw"),
    (bits.ask_accept(), "ask_accept"), (bits.ask_arrived(), "ask_arrived"),
    (bits.ask_reset(), "ask_reset"),
)}
"""For each sort of bit that is retained, an input or an output, its stored name. The inner bits are
stored too, but only the release that wrote them reads them."""
# fmt: on

KINDS = {stored: kind for kind, stored in BITS.items()}

OUTPUTS_LACKED = {"0.1.0": (bits.hand_end().kind,)}
"""For each earlier release, the sorts of output that its journals cannot hold."""
