"""The plan editor. Nothing in it is public, not even its HTTP routes.

The text of the station file is all that is kept, so the plan that is shown is the plan that is
checked, proved and saved. One edit goes round this circle:

    text -> `reading` -> `graph` -> `tools` -> `junctions`, `elements` -> `writing` -> `yaml_text`

An edit that moves nothing takes the short way, through `settings` and `references`.
"""
