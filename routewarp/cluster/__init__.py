"""Many machines, through Dask distributed: islands for one search, and the runs of an experiment."""

from importlib.util import find_spec

from routewarp.model.errors import InputError

if not find_spec("distributed"):
    raise InputError('--scheduler needs Dask, from the cluster extra: pip install ".[cluster]"')
