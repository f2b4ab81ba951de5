# A cod stock whose growth falls, managed from samples by an assessment or by the lengths of the catch.
format: 1
name: cod_closed_loop
description: >-
  Growth starts as northern cod's mean in NAFO 3K (data of Lilly 1998), and from year 6 is about as slow as in
  that stock's poor years. That the fall lasts is invented, as is all else, so this is not advice for a real stock.
years: 25
replicates: 200
stock:
  recruit_age: 2
  max_age: 14
  numbers_in: millions # Biomass and catch are then in kt.
  growth: # As in cod_strategies.
    {model: reference, reference_growth: 0.499, catabolism: 0.377, t0: -0.303,
     length_mass: {a: 0.009, b: 3, mass_unit: g}}
  natural_mortality: 0.2
  maturity: {model: logistic, age: 5, width: 2}
  recruitment: {model: beverton_holt, steepness: 0.8, r0: 200, noise: {sd: 0.4, rho: 0.3, bias_correction: true}}
  initial: {model: equilibrium, f: 0.2}
environment:
  reference_growth: {model: constant, value: 0.499, spells: [{first_year: 6, years: 100, change: -0.15}]}
fishery:
  selectivity: {model: logistic, age: 4, width: 2}
  max_f: 2
observation:
  survey: {sd: 0.2, sample_size: 200, mass_sd: 0.2}
  catch: {sd: 0.05, sample_size: 200, mass_sd: 0.2, length_sample_size: 1000, length_bin: 2 cm}
  assessment: {model: catch_at_age, selectivity: logistic} # It knows M and maturity.
  delay: 1
metrics:
  b_lim: 200
  periods: {long_term: [11, 25]}
management: {rule: hockey_stick, f: 0.2, b_trigger: 400, control: quota}
cases:
  sampled masses: {}
  fixed masses: {observation.assessment.mass: fixed}
  rfb: {management: {rule: rfb}, observation.assessment: null}
