format_version: 1
results_dir: .
studies:
  year:
    case: ../six_bus.m
    assets: assets.csv
    year: {demand: demand.csv, value_of_lost_load: 0.5}
    maintenance: {budget: 25, default_cost: 10, default_outage_hours: 3, min_gain: 0.01, compare: [6]}
    schedule: {barred: 2027-03-01 00:00 to 2027-03-01 02:00}
    scenarios:
      mild: {failure: {line: {at_limit: 0.05}}}
      usual: {weight: 3}
    credibility: {error: 0.3, regret: 0.5, initial_samples: 300, max_samples: 300}
    sampling: {chunk_size: 300}
    validation: {bootstrap_resamples: 20}
  guided:
    case: ../six_bus.m
    failure:
      line: {random: 0.0001}
      transformer: {random: 0.0001}
    threshold_mw: 60
    maintenance: {max_components: 2}
    credibility: {error: 0.3, initial_samples: 200, max_samples: 200}
    sampling: {method: auto, chunk_size: 200}
    validation: {bootstrap_resamples: 20}
