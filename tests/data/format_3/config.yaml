format_version: 1
results_dir: .
studies:
  year: &year
    case: ../six_bus.m
    assets: assets.csv
    groups: groups.csv
    units: units.csv
    failure: {protection: {stuck: 0.02, false_trip: 0.05}, instant_trip: 1.3}
    year:
      demand: demand.csv
      value_of_lost_load: 0.5
      weather: {storm: {hours_per_year: 130, share_of_failures: 0.4}}
    maintenance: {budget: 25, default_cost: 10, default_outage_hours: 3}
    credibility: {error: 0.3, regret: 0.5, initial_samples: 200, max_samples: 200}
    sampling: {chunk_size: 200}
    validation: {bootstrap_resamples: 20}
  programme:
    <<: *year
    horizon: {years: 4, work_years: 2, discount_rate: 0.05, demand_growth: 0.01}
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
