"""The forms that a table is saved in: delimited text, workbooks and Parquet."""
