# How Fmsy and MSY move as the sea warms.
format: 1
name: warming
description: >-
  All parameters are invented. A cold-water fish lives at 8 °C. In warmer water it grows faster to a smaller size and
  dies sooner, and its recruits do best at 7 °C. Reference points are found with the sea held at each temperature.
stock:
  max_age: 15
  numbers_in: thousands
  natural_mortality: 0.2
  mortality_effects:
    temperature: {slope: 0.02, baseline: 8}
  maturity: {model: logistic, length: 45, width: 8}
  growth:
    model: von_bertalanffy
    l_inf: 100
    k: 0.18
    length_mass: {a: 0.01, b: 3, mass_unit: g}
    effects:
      faster: {covariate: temperature, parameter: k, slope: 0.012, baseline: 8}
      smaller: {covariate: temperature, parameter: l_inf, slope: -4, baseline: 8}
  recruitment:
    model: beverton_holt
    steepness: 0.7
    r0: 20000
    effects:
      temperature: {form: dome, optimum: 7, width: 4, baseline: 8}
  initial: {model: equilibrium, f: 0.14} # For a projection, as in the explorer.
fishery:
  selectivity: {model: logistic, length: 40, width: 8}
analysis: {kind: reference_points}
sweep:
  environment.temperature: [8, 9, 10, 11, 12]
