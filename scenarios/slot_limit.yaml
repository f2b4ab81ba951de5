# A protected slot against a minimum length, for a lake fish whose females outgrow the males.
format: 1
name: slot_limit
description: >-
  Anglers may now keep any fish of 15 inches or more. What changes if they must also release those from
  20 to 28 inches, which are mostly spawning females? The fish is like a walleye, but all its parameters
  are invented. One released fish in ten dies, and one in twenty that should be released is kept.
units: {mass: lb, length: in}
stock:
  max_age: 14
  plus_group: false
  natural_mortality: 0.2
  maturity: {model: logistic, length: 18 in, width: 3 in}
  fecundity: {exponent: 1.2, reference_mass: 3 lb}
  growth:  # The females', as the males have their own.
    model: von_bertalanffy
    l_inf: 29 in
    k: 0.2
    t0: -0.5
    groups: {cv: 0.08, count: 7}
    length_mass: {a: 0.00022, b: 3.18, mass_unit: lb, length_unit: in}
  sexes:
    male:
      natural_mortality: 0.25
      growth: {model: von_bertalanffy, l_inf: 22 in, k: 0.28, t0: -0.5, groups: {cv: 0.08, count: 7}}
fishery:
  selectivity: {model: knife_edge, length: 12 in}
  discard_survival: 0.9
  illegal_harvest: 0.05
analysis: {kind: yield_per_recruit, at_f: 0.4}
cases:
  15 in minimum:
    fishery.retention: {model: knife_edge, length: 15 in}
  20 to 28 in protected:
    fishery.retention: {model: slot, protected: true, minimum: 15 in, length: 20 in, upper: 28 in}
    analysis.slot:
      lower: {from: 15 in, to: 24 in, count: 10}
      upper: {from: 18 in, to: 32 in, count: 15}
