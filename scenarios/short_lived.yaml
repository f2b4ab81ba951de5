# An 18-month species that spawns twice a year: when should its fishery close?
format: 1
name: short_lived
description: >-
  All parameters are invented. A small fish lives for 18 months, and its recruits enter in March and September,
  two months after they were spawned. It has long been fished all year at F 2. The same yearly F is now packed
  into the months that stay open.
years: 5
stock:
  recruit_age: 2 months
  max_age: 18 months
  plus_group: false
  numbers_in: millions
  natural_mortality: 1.6
  maturity: {model: logistic, length: 11, width: 2}
  growth: {model: von_bertalanffy, l_inf: 18, k: 1.8, length_mass: {a: 0.008, b: 3, mass_unit: g}}
  recruitment: {model: beverton_holt, steepness: 0.8, r0: 5000, months: {3: 0.6, 9: 0.4}}
  initial: {model: equilibrium, f: 2, fishery: {selectivity: {model: logistic, length: 7, width: 2}}}
fishery:
  selectivity: {model: logistic, length: 7, width: 2}
analysis: {tables: [monthly]}
cases:
  open all year: {}
  closed while recruits are small:
    fishery.open_months: [1, 2, 6, 7, 8, 12]
  closed around spawning:
    fishery.open_months: [2, 3, 4, 5, 8, 9, 10, 11]
