"""Positions and rates.

`planner` splits a chain into Assur groups and orders them as a `plan` of `steps`, `dyads` and larger `group`s.
`scan` and `continuation` follow one assembly along a `track` of inputs to its limits and change points. The result is
a `curve`, on which any pose can be solved directly, with a `bridge` over each singular position.
"""
