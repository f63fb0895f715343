# For conda, on Windows too. pyproject.toml lists the dependencies, and constraints.txt pins them.
name: estiba
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - -c constraints.txt
      - -e .
