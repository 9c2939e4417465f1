"""Every sort of bit in the drives, with its meaning. A wire is named by its channel."""

from controller.logic.bits import sort

# Inputs: what is known of each wire. A driver gives these to the controller, and a PLC has them
# from its terminals.
input_fresh = sort("input_fresh", "the reading of input {0}.{1} is fresh")
input_on = sort("input_on", "input {0}.{1} is fresh, and on")
input_missed = sort("input_missed", "a reading of input {0}.{1} has just been missed")
in_reach = sort("in_reach", "the module of output {0}.{1} has reported on it, and still answers")
out_of_reach = sort("out_of_reach", "output {0}.{1} has been reported out of reach")
reported_on = sort("reported_on", "output {0}.{1} was last reported on")
acknowledged = sort("acknowledged", "the last write to output {0}.{1} has been acknowledged")
SWITCHED_OFF = sort("switched_off", "the controller is about to exit")()

# From the controller, the desk of a PLC, or commissioning.
ALARM = sort("alarm_stands", "an alarm has not been acknowledged, or its cause lasts")()
under_test = sort("under_test", "output {0}.{1} is being commissioned")

# Outputs.
feed = sort("feed", "output {0}.{1} is to be on")
written = sort("written", "output {0}.{1} may be written")
flash_half = sort("flash_half", "output {0}.{1} is half-way through a flash of {2} ms")
flash_timer = sort("flash_timer", "output {0}.{1} is at the end of a flash of {2} ms")

# Points and other devices.
off = sort("off", "no motor of {0} is fed, and that has been delivered")
waiting = sort("throw_waiting", "{0} is ordered to move, and waits only for its turn")
throwing = sort("throwing", "the throw of {0} to {1} has started, and is still ordered")
pulse_timer = sort("pulse_timer", "the pulse of {0} has had its time")
hold = sort("hold", "{0} stays fed {1} after a good throw")
hold_timer = sort("hold_timer", "{0} has no contacts, and has had a full throw")
thrown_from = sort("thrown_from", "{0} lay {1} before a throw that is not yet acknowledged")
travel_timer = sort("travel_timer", "{0} has one contact, and has had time to reach {1}")

# The supply of the point motors.
starts = sort("starts", "{0} has its turn in this scan")
drawing = sort("drawing", "{0} may be drawing a motor's current")
drawing_among = sort("drawing_among", "of the devices from {0} to {1}, {2} or more draw current")
waiting_among = sort("waiting_among", "of the devices from {0} to {1}, {2} or more wait")
ahead_of = sort("ahead_of", "a throw waits at {0} or after it, behind {1} or more others")
last_start = sort("last_start", "the last start was an {0} one")
spacing_timer = sort("spacing_timer", "the last start was an {0} one, and long enough ago")

# Signals.
unlit = sort("unlit", "no output that opens signal {0} is on, and that has been delivered")
shows_stop = sort("shows_stop", "the wired contacts of signal {0} show stop")
doubted = sort("doubted", "the contacts of signal {0} have shown stop ever since it was open")
stop_timer = sort("stop_timer", "the stop motor of signal {0} has run for a full throw")
stop_spent = sort("stop_spent", "the stop motor of signal {0} has had its time")
stop_rest_timer = sort("stop_rest_timer", "the stop motor of signal {0} has cooled")
pulsed = sort("pulsed", "the pulse that puts signal {0} to {1} has been delivered")
aspect_timer = sort("aspect_timer", "the pulse that puts signal {0} to {1} has had its time")
flashing = sort("flashing", "the flashing lamp {0}.{1} has been lit, and is still in reach")

# Push-buttons.
released = sort("released", "button {0}.{1} has been seen released, and has stopped bouncing")
pressed = sort("pressed", "button {0}.{1} is pressed in this scan")

# Sections that count what enters and leaves them.
covered = sort("covered", "a vehicle is at detector {2} by which trains {1} section {0}")
was_covered = sort("was_covered", "detector {2} by which trains {1} section {0} was covered")
cover_timer = sort("cover_timer", "detector {2} by which trains {1} section {0} has stayed off")
count = sort("count", "the count of section {0} has the binary digit {1}")
counting = sort("counting", "section {0} has been reset, and has not lost count since")
