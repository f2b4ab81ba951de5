description: Next year's catch options for an invented cod stock that is below its trigger.
start_year: 2025            # The interim year: it is under way, and its quota is already agreed.
years: 3
replicates: 2000

stock:
  max_age: 7
  numbers_in: thousands
  natural_mortality: [0.5, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2]
  maturity: {model: at_age, values: [0, 0.1, 0.5, 0.9, 1, 1, 1]}
  growth:
    model: empirical
    mass: [0.1, 0.5, 1.3, 2.5, 4.0, 5.6, 8.0]
    catch_mass: [0.3, 0.9, 1.9, 3.2, 4.8, 6.4, 8.5]
  recruitment: {model: constant, recruits: 40000, noise: {sd: 0.5}}
  initial: {model: numbers, numbers: [40000, 26000, 11000, 5200, 1900, 900, 600], sd: 0.2}

fishery:
  selectivity: {model: at_age, values: [0.1, 0.6, 1, 1, 1, 1, 1]}
  retention: {model: at_age, values: [0.1, 0.7, 1, 1, 1, 1, 1]}

management: {rule: constant_catch, catch: 20000}
metrics: {b_lim: 36000}

analysis:
  kind: catch_options
  f_msy: 0.3
  f_msy_range: [0.2, 0.42]
  b_trigger: 56000
  options:
    half the effort: {multiplier: 0.5}
    P* 0.25: {f: 0.3, chance: 0.25}

history:
  first_year: 2015
  recruits: [52000, 31000, 66000, 24000, 29000, 47000, 30000, 38000, 36000, 44000]
  ssb: [71000, 68000, 60000, 55000, 56000, 48000, 41000, 39000, 38000, 38500]
  catch: [33000, 35000, 34000, 32000, 31000, 27000, 24000, 22000, 21000, 20000]
  f: [0.38, 0.42, 0.46, 0.47, 0.5, 0.49, 0.48, 0.44, 0.42, 0.39]
