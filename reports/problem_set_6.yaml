# Lectures 11 and 12: compatible histories, and measured buildings. Give each student a line under sets.
#   fsr report -f reports/problem_set_6.yaml --without-solutions --pdf --out handouts
#   fsr report -f reports/problem_set_6.yaml --answer-key --out answers
format: 1
notebooks: [67, 68]
parameters:
  records: 6
sets:
  ann: {building_period: 0.35, equipment_damping: 0.03, softening: 0.06}
  bo: {building_period: 0.5, equipment_damping: 0.02, softening: 0.12}
  cem: {building_period: 0.6, equipment_damping: 0.04, softening: 0.08}
