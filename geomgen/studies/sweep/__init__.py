"""One spec run over many values of its keys, on this machine or a Dask cluster."""
