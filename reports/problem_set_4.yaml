# Lectures 7 and 8: pipes on several floors. Give each student a line under sets.
#   fsr report -f reports/problem_set_4.yaml --without-solutions --pdf --out handouts
#   fsr report -f reports/problem_set_4.yaml --answer-key --out answers
format: 1
notebooks: [31, 41]
sets:
  ann: {pipe_damping: 0.015, building_damping: 0.04, mass_ratio: 0.03}
  bo: {pipe_damping: 0.025, building_damping: 0.05, mass_ratio: 0.06}
  cem: {pipe_damping: 0.03, building_damping: 0.06, mass_ratio: 0.08}
