# The model stock under northern cod's real growth, 1978 to 1999.
format: 1
name: northern_cod
description: >-
  The model cod stock at the size of northern cod, about 1.9 million t, driven by the G_RF that mass at age
  in NAFO 3K implies (data of Lilly 1998). It shows the effect of growth alone and is not a reconstruction
  of the collapse: recruitment, M and fishing are the model's. For the real stock, `fishsim hindcast` on
  DFO's assessment of 2J3KL cod (1983 to 2015) finds that poor growth cost at most 10 % of SSB, in 1991.
  Biomass fell by 99 % from 1985 to 1995, and does so under mean growth too. By that assessment, natural
  deaths took three times as much as fishing in those years.
start_year: 1978
years: 22
stock:
  recruit_age: 1
  max_age: 40
  numbers_in: thousands
  natural_mortality: 0.2
  growth: {model: reference, reference_growth: 0.454, catabolism: 0.377, reference_mass: 1.0}
  recruitment: {model: constant, recruits: 1000000}
  initial: {model: equilibrium, f: 0.5}
fishery:
  selectivity: {model: knife_edge, mass: 0.914}
environment:
  reference_growth: {file: data/northern_cod_3k_reference_growth.csv, column: relative}
management: {rule: constant_f, f: 0.5}
cases:
  mean growth: {environment.reference_growth: 0.454}
  real growth, constant F: {}
  real growth, constant catch: {management: {rule: constant_catch, catch: initial}}
