"""How each kind of motor and lamp is fed: data, like the rules. No I/O, no clock."""
