# The study of docs/walkthrough.md. All figures are invented.
studies:
  valley:
    case: valley.m
    assets: register.csv
    groups: towers.csv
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
      line: {outages_per_year: 0.77, repair_hours: 8, avoidable_share: 0.25, at_limit: 0.15}
      transformer: {at_limit: 0.2}
      protection: {false_trip: 0.04}
    year:
      demand: generic
      value_of_lost_load: 8000
    maintenance:
      candidates: [transformers, groups, P4, P7]
      budget: 150000
      min_gain: 0.01
      compare: ["Dam bank A:replace"]   # what was planned before
    scenarios:
      usual: {weight: 3}
      touchy_relays: {weight: 1, failure: {line: {at_limit: 0.4}, transformer: {at_limit: 0.4}}}
    credibility:
      regret: 0.05
    fitted:                             # for the report: the outages behind these figures
      log: outages.csv
      outages: {groups: 5, failure.protection.false_trip: 13}
