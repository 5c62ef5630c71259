format_version: 1
results_dir: .
studies:
  study:
    case: ../six_bus.m
    assets: assets.csv
    ratings: {rule: file, margin: 1.1}
    failure:
      line: {random: 0.01, at_limit: 0.3, ramp_start: 0.95}
      transformer: {random: 0.02, at_limit: 0.4, ramp_start: 0.9}
    maintenance: {budget: 25, default_cost: 10}
    credibility: {error: 0.15, initial_samples: 2000}
    sampling: {chunk_size: 4000}
    validation: {bootstrap_resamples: 20}
