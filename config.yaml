# Every setting is explained in docs/settings.md. In a study, only `case` is required.
format_version: 1
results_dir: results
run: [ieee57, ieee300, ieee39-year]   # the studies that `snakemake` builds when given no target
reproduce_paper: true      # also rerun the paper's experiments, whenever the first two are run

studies:
  # The ratings and failure figures of these two studies were chosen to put the risk near the paper's.
  # They describe no real grid.
  ieee57:
    case: ieee57           # a .m, .mat, .raw or .json file, or ieee14, ieee30, ieee39, ieee57, ieee118, ieee300
    ratings:
      rule: base_flow      # or file, n_minus_1, auto
      margin: 1.5          # a branch's rating is this many times its base flow,
      floor_mw: 20         # and at least this
    failure:
      # In each stage a branch fails with probability `random`, and has a second chance that rises
      # from 0 at the loading `ramp_start` to `at_limit` at its rating.
      line:        {random: 0.0025, at_limit: 0.4, ramp_start: 0.95}
      transformer: {random: 0.0025, at_limit: 0.4, ramp_start: 0.95}
    maintenance:
      candidates: transformers   # or lines, all, or a list of branch numbers
      random_factor: 0.1         # maintenance multiplies `random` by this,
      overload_factor: 0.5       # and `at_limit` by this
      max_components: 4
      min_gain: 0.01             # give up this share of the best gain, at most, for a smaller plan
    threshold_mw: 0        # smaller blackouts do not count
    algorithm: exact       # or greedy, shortlist, enumerate
    credibility:
      error: 0.1           # sample until the remaining risk is known to within this share of itself,
      regret: 0.05         # and the plan's gain is within this share of the best plan's,
      confidence: 0.95     # at this confidence
      initial_samples: 5000
      max_samples: 10000000
    sampling:
      seed: 1
      method: plain        # or auto; or, for rare blackouts, importance or splitting
      chunk_size: 500000   # the most draws in one job

  ieee300:
    case: ieee300
    ratings: {rule: base_flow, margin: 2, floor_mw: 50}
    failure:
      line:        {random: 0.00015, at_limit: 0.15, ramp_start: 0.95}
      transformer: {random: 0.00015, at_limit: 0.15, ramp_start: 0.95}
    maintenance: {candidates: transformers, random_factor: 0.1, overload_factor: 0.5, max_components: 8, min_gain: 0.01}
    credibility: {error: 0.1, regret: 0.05, confidence: 0.95, initial_samples: 5000}

  # A year, in MWh and money, with dates for the work. Its figures are assumed, and its demand is a generic shape.
  ieee39-year:
    case: ieee39
    year:
      demand: generic            # or a table by bus, area, zone or total
      restoration_hours: 3       # how long a cascade's loss lasts
      value_of_lost_load: 10000  # money per MWh
    failure:
      line:        {outages_per_year: 0.4, repair_hours: 10, at_limit: 0.15}
      transformer: {outages_per_year: 0.02, repair_hours: 768, at_limit: 0.15}
    maintenance:
      random_factor: 0.1         # in a year, this multiplies `outages_per_year`
      overload_factor: 0.5
      max_components: 3
      min_gain: 0.01
      default_cost: 1500000
      default_outage_hours: 48   # how long a job takes its branch out
    scenarios:                   # one plan has to serve both; each overrides the study key by key
      as_assumed:  {weight: 2}
      weak_effect: {weight: 1, maintenance: {random_factor: 0.5, overload_factor: 0.8}}
    credibility: {error: 0.1, regret: 0.05}
