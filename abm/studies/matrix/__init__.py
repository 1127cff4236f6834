"""Any stage matrix, checked against whole individuals."""
