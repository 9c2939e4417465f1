# The passing loop on two Tasmota nodes, called relays and contacts.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# On relays, give PowerOnState 0, SaveData 0, and PulseTime1 10 to PulseTime6 10. Each relay then
# drops a second after its last ON, which the controller repeats.
# On contacts, give each input a Switch in SwitchMode 1 or 2, and a Relay of the same number on a
# pin that is left unconnected. That relay follows the switch, and an empty command asks its state.
# Nothing else may command those relays.
#
# Unconfirmed: all of this is from Tasmota's documentation and from memory. Test the watchdog, and
# that each input is right after a power cut.
format: 1
scan: 20ms
devices:
  relays:   {driver: mqtt, host: 192.0.2.20, timeout: 1s, watchdog: {timeout: 1s}}
  contacts: {driver: mqtt, host: 192.0.2.20, timeout: 1s}
outputs:
  1.normal:   {device: relays, topic: cmnd/relays/POWER1, state: stat/relays/POWER1}
  1.reverse:  {device: relays, topic: cmnd/relays/POWER2, state: stat/relays/POWER2}
  2.normal:   {device: relays, topic: cmnd/relays/POWER3, state: stat/relays/POWER3}
  2.reverse:  {device: relays, topic: cmnd/relays/POWER4, state: stat/relays/POWER4}
  D1.proceed: {device: relays, topic: cmnd/relays/POWER5, state: stat/relays/POWER5}
  D2.proceed: {device: relays, topic: cmnd/relays/POWER6, state: stat/relays/POWER6}
inputs:
  1.normal:   {device: contacts, topic: stat/contacts/POWER1, poll: cmnd/contacts/POWER1}
  1.reverse:  {device: contacts, topic: stat/contacts/POWER2, poll: cmnd/contacts/POWER2}
  2.normal:   {device: contacts, topic: stat/contacts/POWER3, poll: cmnd/contacts/POWER3}
  2.reverse:  {device: contacts, topic: stat/contacts/POWER4, poll: cmnd/contacts/POWER4}
  west.clear: {device: contacts, topic: stat/contacts/POWER5, poll: cmnd/contacts/POWER5}
  1.clear:    {device: contacts, topic: stat/contacts/POWER6, poll: cmnd/contacts/POWER6}
  main.clear: {device: contacts, topic: stat/contacts/POWER7, poll: cmnd/contacts/POWER7}
  loop.clear: {device: contacts, topic: stat/contacts/POWER8, poll: cmnd/contacts/POWER8}
  2.clear:    {device: contacts, topic: stat/contacts/POWER9, poll: cmnd/contacts/POWER9}
  east.clear: {device: contacts, topic: stat/contacts/POWER10, poll: cmnd/contacts/POWER10}
