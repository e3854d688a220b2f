# Lectures 5 and 6: complex modes, tuning and interaction. Give each student a line under sets.
#   fsr report -f reports/problem_set_3.yaml --without-solutions --pdf --out handouts
#   fsr report -f reports/problem_set_3.yaml --answer-key --out answers
format: 1
notebooks: [05, 23]
sets:
  ann: {mass_ratio: 0.002, structure_damping: 0.06, equipment_damping: 0.015}
  bo: {mass_ratio: 0.004, structure_damping: 0.05, equipment_damping: 0.01}
  cem: {mass_ratio: 0.001, structure_damping: 0.07, equipment_damping: 0.02}
