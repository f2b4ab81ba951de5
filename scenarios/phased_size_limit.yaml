# A higher size limit, brought in at once or in three stages.
format: 1
name: phased_size_limit
description: >-
  An invented stock has long been fished at F 0.6 with a size limit of 30 cm. The limit is raised to 42 cm
  in 2027, or by 4 cm every second year. Nine in ten released fish survive.
start_year: 2025
years: 15
stock:
  max_age: 20
  natural_mortality: 0.25
  maturity: {model: logistic, length: 38, width: 6}
  growth: {model: von_bertalanffy, l_inf: 70, k: 0.2, length_mass: {a: 0.01, b: 3, mass_unit: g}}
  initial: {model: equilibrium, f: 0.6}
fishery:
  selectivity: {model: knife_edge, length: 25}
  retention: {model: knife_edge, length: 30}
  discard_survival: 0.9
cases:
  30 cm as now: {}
  42 cm at once:
    fishery.retention:
      by_year:
        2025: {model: knife_edge, length: 30}
        2027: {model: knife_edge, length: 42}
  42 cm in stages:
    fishery.retention:
      by_year:
        2025: {model: knife_edge, length: 30}
        2027: {model: knife_edge, length: 34}
        2029: {model: knife_edge, length: 38}
        2031: {model: knife_edge, length: 42}
