# conda env create, from the root of the checkout. The pins are those that `make` installs.
name: nkbr
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
