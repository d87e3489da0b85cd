"""What people see: the terminal table, CSV, plots and the HTML report."""
