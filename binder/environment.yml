# Binder ignores the file at the root, and runs pip in this folder.
name: estiba
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - -c ../constraints.txt
      - -e ..
      # Binder's image has an older one, which the pinned JupyterLab doesn't suit.
      - notebook
