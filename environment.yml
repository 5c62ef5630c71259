# For conda users, from this folder: conda env create -f environment.yml && conda activate gridmaint
# conda supplies Python alone. The packages are those of pyproject.toml, at the versions that CI tests.
name: gridmaint
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
