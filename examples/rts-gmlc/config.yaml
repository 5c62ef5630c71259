# A year of the RTS-GMLC test system. README.md says which files to put beside this one.
run: [rts-gmlc]
studies:
  rts-gmlc: &branches_alone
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
    failure: &overloads
      line:        {at_limit: 0.15, ramp_start: 0.95}
      transformer: {at_limit: 0.15, ramp_start: 0.95}
    year: &hours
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

  # The same year with every way of failing. Run it with: gridmaint run all-failures
  all-failures:
    <<: *branches_alone
    units: gen.csv                                       # the data's
    unit_columns: {unit: GEN UID, unavailability: FOR}
    groups: towers.csv                                   # assumed: each pair fails as one, at about 8% of a circuit's rate
    failure:
      <<: *overloads
      protection: {stuck: 0.005, false_trip: 0.01}       # assumed
      instant_trip: 1.5                                  # assumed
    year:
      <<: *hours
      weather:
        storm: {hours_per_year: 130, share_of_failures: 0.3}   # assumed
    credibility: {error: 0.1}
