# Settings for `gridmaint run`. Only `case` is required. To switch a setting on, take away its `#`.
format_version: 1
results_dir: results

studies:
  NAME:
    case: CASE
    # assets: assets.csv           # rates, costs and actions per branch; `gridmaint template` writes one
    ratings:
      rule: auto                   # or file, base_flow, n_minus_1; `gridmaint check` shows the result
      # margin: 1.5                # a rating is at least this many times the base flow
    year:
      demand: generic              # a built-in shape; name a table of your own, such as demand.csv
      # output: [wind.csv]         # what these units produce,
      # available: [wind.csv]      # and the most that they could
      restoration_hours: 3         # how long a cascade's loss lasts
      # value_of_lost_load: 25000  # money per MWh, in the currency of the costs
    failure:
      # A branch fails `outages_per_year` times, and stays out for `repair_hours`. In a cascade it trips with
      # a chance that rises from 0 at the loading `ramp_start` to `at_limit` at its rating. Until you give
      # your own figures, the study runs on these placeholders and says so.
      # line:        {outages_per_year: 0.4, repair_hours: 10, at_limit: 0.15, ramp_start: 0.95}
      # transformer: {outages_per_year: 0.02, repair_hours: 768, at_limit: 0.15, ramp_start: 0.95}
    maintenance:
      candidates: transformers     # or lines, all, or a list of branch numbers, ordinals or names
      # random_factor: 0.1         # maintenance multiplies the outage rate by this,
      # overload_factor: 0.5       # and `at_limit` by this; both are placeholders
      # max_components: 4          # the default, unless one of the next two is set
      # budget: 250000             # in the unit of the asset table's costs
      # crew_hours: 400
      min_gain: 0.01               # give up this share of the best gain, at most, for a cheaper plan
      # default_outage_hours: 48   # how long a job takes its branch out; with this, the work gets dates
    # One plan has to serve all three cases. Each overrides the study key by key, so as you learn a figure,
    # set it above and take it out here.
    scenarios:
      low:
        weight: 1
        failure:
          line:        {outages_per_year: 0.2, at_limit: 0.03}
          transformer: {outages_per_year: 0.01, at_limit: 0.03}
        maintenance: {random_factor: 0.5, overload_factor: 0.8}
      middle:
        weight: 2
      high:
        weight: 1
        failure:
          line:        {outages_per_year: 0.8, at_limit: 0.3}
          transformer: {outages_per_year: 0.04, at_limit: 0.3}
        maintenance: {random_factor: 0.05, overload_factor: 0.3}
    threshold_mw: 0                # smaller blackouts do not count
    credibility:
      error: 0.1                   # sample until the remaining risk is known to within this share of itself,
      regret: 0.05                 # and the plan's gain is surely within this share of the best plan's
      max_samples: 1000000         # but stop here, and say so
    sampling:
      seed: 1
      method: auto
