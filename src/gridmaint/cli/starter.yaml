# Settings for `gridmaint run`. Only `case` is required. The values that are switched on are the defaults;
# to use one of the others, take away its `#`.
format_version: 1
results_dir: results

studies:
  NAME:
    case: CASE
    # assets: assets.csv           # rates, costs and actions per branch; `gridmaint template` writes one
    ratings:
      rule: auto                   # or file, base_flow, n_minus_1; `gridmaint check` shows the result
      # margin: 1.5                # a rating is at least this many times the base flow
    failure:
      # In each stage a branch fails with probability `random`, and has a second chance that rises from 0
      # at the loading `ramp_start` to `at_limit` at its rating. Until you give your own figures, the study
      # runs on placeholders and says so.
      # line:        {random: 0.0005, at_limit: 0.15, ramp_start: 0.95}
      # transformer: {random: 0.0005, at_limit: 0.15, ramp_start: 0.95}
      stage_hours: 1               # turns the asset table's yearly rates into `random`
    maintenance:
      candidates: transformers     # or lines, all, or a list of branch numbers
      random_factor: 0.1           # maintenance multiplies `random` by this,
      overload_factor: 0.5         # and `at_limit` by this
      # max_components: 4          # the default, unless one of the next two is set
      # budget: 250000             # in the unit of the asset table's costs
      # crew_hours: 400
    threshold_mw: 0                # smaller blackouts do not count
    algorithm: exact               # or greedy, shortlist, enumerate
    credibility:
      error: 0.1                   # sample until the remaining risk is known to within this share of itself,
      # reduction_error: 0.1       # and, if set, the reduction too
      confidence: 0.95
      initial_samples: 5000
      max_samples: 10000000
    sampling:
      seed: 1
      method: plain                # or, for rare blackouts, importance or splitting
      chunk_size: 500000           # the most draws in one job
