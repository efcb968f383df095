"""One integral model of a cloud, from its source to passive dispersion. SI units.

`release` says what enters the air, `atmosphere` what it meets and `mixture` how dense the two are
together. `growth` has the equations, `march` follows them in time, and `exposure`, `footprint`
and `across` read concentrations, doses and outlines off the result. docs/clouds.md
gives the method.
"""
