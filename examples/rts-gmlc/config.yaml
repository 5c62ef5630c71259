# A year of the RTS-GMLC test system. README.md says which files to put beside this one.
studies:
  rts-gmlc:
    case: RTS_GMLC.m
    assets: branch.csv
    asset_columns:
      name: UID
      from_bus: From Bus
      to_bus: To Bus
      outages_per_year: Perm OutRate
      repair_hours: Duration
    ratings: {rule: file, margin: 1.1}
    # The outage rates and repair times are the data's. These figures, and all of `maintenance`, are assumed.
    failure:
      line:        {at_limit: 0.15, ramp_start: 0.95}
      transformer: {at_limit: 0.15, ramp_start: 0.95}
    year:
      demand: DAY_AHEAD_regional_Load.csv
      demand_by: area
      output: &weather [DAY_AHEAD_wind.csv, DAY_AHEAD_pv.csv, DAY_AHEAD_rtpv.csv, DAY_AHEAD_hydro.csv]
      available: *weather
      restoration_hours: 3
    maintenance:
      candidates: all
      max_components: 4
      random_factor: 0.1
      overload_factor: 0.5
      min_gain: 0.01
      default_outage_hours: 72
    credibility: {error: 0.1, regret: 0.05}
