# The Roy Billinton Test System, with no overload trips, so that it can be held against published results.
studies:
  rbts:
    case: rbts.m
    assets: assets.csv
    units: units.csv
    ratings: {rule: file, margin: 1}
    failure:
      line: {at_limit: 0}
    year:
      demand: demand.csv
    # All of `maintenance` is assumed.
    maintenance: {candidates: all, max_components: 1, random_factor: 0.1, overload_factor: 1}
    credibility: {error: 0.05}
