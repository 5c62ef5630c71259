# Settings for `gridmaint run`. Only `case` is required. To switch a setting on, take away its `#`.
format_version: 1
results_dir: results

studies:
  {{ name|quoted }}:
    case: {{ case|quoted }}
{% if assets %}
    assets: {{ assets|quoted }}
{% if columns %}
    asset_columns:                 # ours: yours. These are guesses, and `gridmaint check` shows what they give
{% for ours, theirs in columns.items() %}
      {{ ours }}: {{ theirs|quoted }}
{% endfor %}
{% endif %}
{% else %}
    # assets: assets.csv           # rates, costs and actions per branch; `gridmaint template` writes one
{% endif %}
    # units: units.csv             # each unit's unavailability: 0.01 to 0.12 for the thermal and hydro units of RTS-GMLC
    # groups: groups.csv           # branches that fail together, as on shared towers or at a busbar
    ratings:
      rule: auto                   # or file, base_flow, n_minus_1; `gridmaint check` shows the result
      # margin: 1.5                # a rating is at least this many times the base flow
    year:
{% if has_snapshots %}
      # demand: demand.csv         # the network's own snapshots are the year, unless you name tables
{% else %}
      demand: generic              # a built-in shape; name a table of your own, such as demand.csv
{% endif %}
      # output: [wind.csv]         # what these units produce,
      # available: [wind.csv]      # and the most that they could
      restoration_hours: 3         # how long a cascade's loss lasts
      # value_of_lost_load: 25000  # money per MWh, in the currency of the costs
      # These storms are assumed. Bonneville's log of 1999 lays 40% of its line outages to weather.
      # weather: {storm: {hours_per_year: 130, share_of_failures: 0.3}}
    failure:
      # A branch fails `outages_per_year` times, and stays out for `repair_hours`. In a cascade it trips with
      # a chance that rises from 0 at the loading `ramp_start` to `at_limit` at its rating. Until you give
      # your own figures, the study runs on these placeholders and says so.
      # line:        {outages_per_year: 0.4, repair_hours: 10, at_limit: 0.15, ramp_start: 0.95}
      # transformer: {outages_per_year: 0.02, repair_hours: 768, at_limit: 0.15, ramp_start: 0.95}
      # In Bonneville's log, 21% of outages begin in the same minute as another. These modest figures for
      # that are assumed; `gridmaint fit` estimates the first two from a log of your own.
      # protection: {stuck: 0.005, false_trip: 0.01}
      # instant_trip: 1.5          # above this loading, relays open a branch before the operator can act
    maintenance:
      candidates: all              # or lines, transformers, protection, groups, or a list such as [groups, 41, P54]
      # random_factor: 0.1         # maintenance multiplies the outage rate by this,
      # overload_factor: 0.5       # and `at_limit` by this; both are placeholders
      # max_components: 4          # the default, unless one of the next two is set
      # budget: 250000             # in the unit of the asset table's costs
      # crew_hours: 400
      min_gain: 0.01               # give up this share of the best gain, at most, for a cheaper plan
      # default_outage_hours: 48   # how long a job takes its branch out; with this, the work gets dates
    # horizon: {years: 20, work_years: 5, discount_rate: 0.035}   # a programme by its worth; it needs costs
    # One plan has to serve all three cases. Each overrides the study key by key, so as you learn a figure,
    # set it above and take it out here.
    scenarios:
      low:
        weight: 1
        failure:
          line:        {scale: {outages_per_year: 0.5}, at_limit: 0.03}
          transformer: {scale: {outages_per_year: 0.5}, at_limit: 0.03}
        maintenance: {random_factor: 0.5, overload_factor: 0.8}
      middle:
        weight: 2
      high:
        weight: 1
        failure:
          line:        {scale: {outages_per_year: 2}, at_limit: 0.3}
          transformer: {scale: {outages_per_year: 2}, at_limit: 0.3}
        maintenance: {random_factor: 0.05, overload_factor: 0.3}
    threshold_mw: 0                # smaller blackouts do not count
    credibility:
      error: 0.1                   # sample until the remaining risk is known to within this share of itself,
      regret: 0.05                 # and the plan's gain is surely within this share of the best plan's
      max_samples: 1000000         # but stop here, and say so
    sampling:
      seed: 1
