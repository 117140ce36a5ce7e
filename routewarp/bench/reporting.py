"""Writes an experiment's tables and plots into a folder."""

import warnings
from importlib.util import find_spec
from pathlib import Path

from routewarp.bench import figures
from routewarp.bench.records import Record
from routewarp.bench.references import References
from routewarp.bench.tables import as_csv, as_markdown
from routewarp.formats.atomic import write_whole
from routewarp.model.errors import InputError, InputWarning

NOTES = {
    "throughput": "The rate is a median, and `slowest` and `fastest` are its extreme samples.",
    "quality": "Best, mean and standard deviation are over the seeds that gave a feasible plan.",
    "failures": "These runs are in no other table. `bench run --retry-failed` tries them again.",
    "machines": "Where the runs were made.",
}


def write_report(records: list[Record], folder: Path, references: References) -> tuple[str, list[Path]]:
    """Returns the tables as Markdown, and the files that were written."""
    try:
        tables = {
            "throughput": figures.throughput_rows(records),
            "quality": figures.quality_rows(records, figures.reference_values(records, references)),
            "failures": figures.failure_rows(records),
            "machines": figures.machine_rows(records),
        }
    except KeyError as error:
        raise InputError(f"a record lacks {error}, so it is not as `routewarp bench run` wrote it") from None
    text = "\n".join(
        f"## {name.capitalize()}\n\n{NOTES[name]}\n\n{as_markdown(rows)}" for name, rows in tables.items() if rows
    )
    files: dict[str, str | bytes] = {f"{name}.csv": as_csv(rows) for name, rows in tables.items() if rows}
    if find_spec("matplotlib"):
        from routewarp.bench.plots import plots

        files.update(plots(tables["throughput"], tables["quality"]))
    else:
        warnings.warn('Plots need matplotlib, from the report extra: pip install ".[report]"', InputWarning, 2)
    pictures = "".join(f"\n![{name[:-4].replace('-', ' ')}]({name})\n" for name in files if name.endswith(".png"))
    files["report.md"] = text + pictures
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)
    if not tables["failures"]:  # From before they were retried.
        (folder / "failures.csv").unlink(missing_ok=True)
    return text, [folder / name for name in files]
