# See docs/studies/pass_through.md.
specs:  # changes to models/pass_through.mod
  printed: {}
  domestic_is: {domestic: 1}
samples:  # of the data's standard deviations
  paper: {start: 1994Q3, end: 2006Q1}
  paper_1980: {start: 1980Q2, end: 2006Q1}
full_from: 1999Q3  # the first quarter of inflation targeting
