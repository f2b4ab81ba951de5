# Fmsy, its range and Fp05 with fixed, varying and density-dependent growth.
format: 1
name: cod_reference_points
description: >-
  Bethke's (2011) model cod under a hockey-stick rule. Growth, M and the gear are his; maturity, recruitment, the
  spread of G_RF, the density effect, the errors, Blim and the trigger are invented.
replicates: 100
stock:
  recruit_age: 1
  max_age: 15
  numbers_in: millions
  natural_mortality: 0.2
  maturity: {model: logistic, mass: 2.0, width: 1.0}
  growth: {model: reference, reference_growth: 0.454, catabolism: 0.377, reference_mass: 1.0}
  recruitment: {model: beverton_holt, a: 550, b: 100, noise: {sd: 0.5, rho: 0.4, bias_correction: true}}
  initial: {model: equilibrium, f: 0.2}
fishery:
  selectivity: {model: knife_edge, mass: 0.914}
management: {rule: hockey_stick, f: 0.2, b_trigger: 500}
implementation: {sd: 0.2, rho: 0.4}
metrics: {b_lim: 300}
analysis: {kind: reference_points, burn_in: 50, years: 50}
cases:
  fixed growth: {}
  varying growth:
    environment.reference_growth: {model: ar1, mean: 0.454, sd: 0.12, rho: 0.4}
  varying, density-dependent:
    environment.reference_growth: {model: ar1, mean: 0.454, sd: 0.12, rho: 0.4}
    stock.growth.effects: {density: {slope: -5.0e-5, baseline: 1500}}
