# Asset tables for valley.m, as offices keep them, and what each must give.
# A new fault costs a file and an entry. Values stand in the table's order; `refused`, `note` and
# `warning` are patterns, and a table with no `warning` must give none.
- {file: formula.xlsx, refused: "row 2: cost is a formula .* Open the workbook .* save it"}
# LibreOffice keeps a script's 0, and drops the request to calculate.
- {file: formula_saved_again.xlsx, refused: "row 2: cost is a formula"}
- {file: age_formula_saved_again.xlsx, note: "every formula under 'age_years' gives 0"}
- file: hidden.xlsx
  values: {cost: [100000, 10]}
  note: read the hidden row 3 like any other
  warning: may rest on row 3
- {file: percent_format.xlsx, values: {random_factor: [0.3]}}
- {file: dot_thousands_eur.csv, refused: "row 2: cost '€ 8.000' could mean 8 or 8000"}
- {file: factor.csv, warning: 'random_factor is above 1 in row 5 \(30\)'}
- file: totals.csv
  values: {branch: [4, 5, 6, 7], cost: [8000, 8000, 60000, 170000]}
  note: skipped the total .* row 6
- {file: table_with_total.xlsx, values: {cost: [5, 6]}, note: skipped the total .* row 4}
- {file: not_in_grid.csv, refused: "row 6: .* row 7 .* row 8 .* `skip_unmatched_assets: true`"}
- file: not_in_grid.csv
  skip_unmatched: true
  values: {branch: [4, 5, 6, 7]}
  note: 'skipped 3 rows .* row 6 \(Spare, 7-99\), row 7 .* row 8'
- {file: substations.csv, refused: "row 2: .* 'Dam 220'. The case file names no buses"}
- {file: substations.csv, named_buses: true, values: {branch: [4, 6]}}
- file: install_year.csv
  ages: [47, 14, 32, 54]
  note: to 2026, which is failure.ageing.as_of_year
- {file: install_year.csv, ageing: {as_of_year: 2030}, ages: [51, 18, 36, 58]}
- file: two_sheets.xlsx
  refused: "`assets: two_sheets.xlsx#Transformers`, or several, .*#Transformers,Lines`"
- {file: "two_sheets.xlsx#transformers", values: {branch: [4, 5, 6, 7]}}
- {file: "two_sheets.xlsx#Lines,Transformers", values: {branch: [1, 4, 5, 6, 7]}, warning: thousandfold}
- {file: "two_sheets.xlsx#*", values: {branch: [4, 5, 6, 7, 1]}, warning: "row 2 of 'Lines'"}
- {file: "two_sheets.xlsx#Line", refused: "has no sheet 'Line'. Did you mean 'Lines'"}
- {file: "totals.csv#Lines", refused: "is not a workbook"}
