"""Results out: the folder and its workbook, the report, the terminal and the Prefect UI."""
