# The study of docs/walkthrough.md. All figures are invented.
studies:
  valley:
    case: valley.m
    assets: register.csv
    asset_columns:
      name: Asset
      from_bus: From
      to_bus: To
      outages_per_year: Faults per year
      repair_hours: Repair h
      action: Work
      cost: Price
      outage_hours: Outage h
    failure:
      line: {outages_per_year: 0.3, repair_hours: 8, at_limit: 0.15}
      transformer: {at_limit: 0.2}
    year:
      demand: generic
      value_of_lost_load: 8000
    maintenance:
      budget: 150000
      min_gain: 0.01
      compare: ["Dam bank A:replace"]   # what was planned before
    scenarios:
      usual: {weight: 3}
      touchy_relays: {weight: 1, failure: {line: {at_limit: 0.4}, transformer: {at_limit: 0.4}}}
    credibility:
      regret: 0.05
