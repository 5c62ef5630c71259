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
      action: Work
      cost: Price
    failure:
      stage_hours: 24
      line: {random: 0.0005, at_limit: 0.15}
      transformer: {at_limit: 0.2}
    maintenance:
      budget: 150000
    credibility:
      error: 0.15
      initial_samples: 120000
