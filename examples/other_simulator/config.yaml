# A study of cascades that another simulator made. From the top of the repository:
#
#   scripts/run python examples/other_simulator/simulate.py results/town_cascades.csv
#   scripts/run snakemake --cores 2 --configfile examples/other_simulator/config.yaml

run: [town]
studies:
  town:
    cascades: results/town_cascades.csv
    maintenance:
      max_components: 2
      min_gain: 0.01
    credibility:
      regret: 0.05
