format: 1
title: A train that leaves does not take the memory of the one behind it
steps:
  - wait: 3s
  - do: place Goods on c facing a length 50m
  - request: set Out-West
  - until: section c is clear
  - do: halt Goods
  - request: cancel Out-West
  - until: route Out-West is free
  - do: send Local from West length 50m
  - request: set A-On
  - until: route A-On is free
  - wait: 60s
  - do: reverse Local
  - request: set Out-Spur
  - until: route Out-Spur is free
  - expect: section b is clear
  - request: set On-Stop
    refused: true
