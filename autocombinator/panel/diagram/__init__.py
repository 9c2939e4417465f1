"""The track diagram, from a plan to SVG.

`layout` gives every port a line from the middle of its element, from the file's own coordinates
(`given`) or from none (`runs`, `seam`, `lines`, `automatic`, `ovals`). `svg` draws that, and
`marks` adds the signals and names where they have room.
"""
