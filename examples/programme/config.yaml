# The study of docs/programme.md: the valley's transformers over twenty years. All figures are invented.
studies:
  programme:
    case: ../valley/valley.m
    assets: register.csv
    failure:
      line: {outages_per_year: 0.3, repair_hours: 8, at_limit: 0.15}
      transformer: {at_limit: 0.2}
      ageing: {shape: 3.5, scale_years: 60}
    year:
      demand: generic
      value_of_lost_load: 8000
    horizon: {years: 20, work_years: 4, discount_rate: 0.035, demand_growth: 0.005}
    maintenance:
      budget: [700000, 900000, 900000, 900000]
      compare: ["Dam bank A:replace@1", "Town bank:refurbish@2"]   # what was planned before
    credibility:
      regret: 0.05
