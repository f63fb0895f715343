# For conda, on Windows too. The dependencies themselves are listed in pyproject.toml.
name: estiba
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - -e .
