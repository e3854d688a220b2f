# Lectures 9 and 10: buildings that yield. Give each student a line under sets.
#   fsr report -f reports/problem_set_5.yaml --without-solutions --pdf --out handouts
#   fsr report -f reports/problem_set_5.yaml --answer-key --out answers
format: 1
notebooks: [51, 53]
parameters:
  records: 10
sets:
  ann: {period: 0.4, ductility: 2.5}
  bo: {period: 0.6, ductility: 3.5}
  cem: {period: 0.75, ductility: 2.0}
