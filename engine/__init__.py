"""The mathematics, on arrays and tables. Nothing here touches Prefect, Dask or a case's files."""
