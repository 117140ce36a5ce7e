"""`routewarp vroom`."""

import json
import sys
import time
import traceback
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

import click

from routewarp import dispatch
from routewarp.cli import routers
from routewarp.cli.options import PATH, Seconds
from routewarp.cli.status import say
from routewarp.formats.atomic import check_writable, write_whole
from routewarp.formats.bounded_json import MAX_BYTES, parse_json
from routewarp.formats.text import decode, read_text, without_fence
from routewarp.formats.vroom.errors import Code, refusal, refusal_for
from routewarp.formats.vroom.reading import read_request
from routewarp.formats.vroom.request import Options
from routewarp.model.errors import InputError

VROOM_VERSION = "1.15"


class VroomCommand(click.Command):
    """A caller reads an answer from the output, even if it was a flag that was wrong."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            _finish(refusal(Code.INPUT, error.format_message()), None)


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        click.echo(f"routewarp {version('routewarp')}, with the API of vroom {VROOM_VERSION}")
        ctx.exit()


@click.command(cls=VroomCommand)
@click.argument("inline", metavar="[JSON]", required=False)
@click.option("-i", "--input", "source", type=PATH, help="The request. Default: JSON, or else standard input.")
@click.option("-o", "--output", type=PATH, help="The answer. Default: standard output.")
@click.option("-l", "--limit", "seconds", type=Seconds(), help="At most this long. Default: by the request's size.")
@click.option("-t", "--threads", type=click.IntRange(min=0), metavar="N", help="Default: all cores.")
@click.option("-x", "--explore", type=click.IntRange(min=0), metavar="0..5", help="Each level below 5 halves the time.")
@click.option("-g", "--geometry", is_flag=True, default=None, help="Add each route's streets and distance.")
@click.option("-c", "--choose-eta", "plan_mode", is_flag=True, default=None, help="Time and check the given steps.")
@click.option("-r", "--router", type=click.Choice(["osrm"]), expose_value=False, help="The only one.")
@click.option("-a", "--host", "hosts", multiple=True, metavar="[PROFILE:]HOST", help="Default: car:localhost.")
@click.option("-p", "--port", "ports", multiple=True, metavar="[PROFILE:]PORT", help="Default: car:5000.")
@click.option("-v", "--version", is_flag=True, expose_value=False, is_eager=True, callback=_show_version)
def vroom(
    inline: str | None,
    source: Path | None,
    output: Path | None,
    hosts: tuple[str, ...],
    ports: tuple[str, ...],
    **flags: Any,
) -> None:
    """Answer a request in VROOM's JSON, with VROOM's flags.

    Exit status, and the answer's code: 0 an answer, 1 an internal error, 2 bad input, 3 a routing error.
    """
    try:
        if output:
            _check_output(output, source)
    except InputError as error:
        _finish(refusal_for(error), None)
    try:
        urls, text = routers.addresses(hosts, ports), _text(source, inline)
        began = time.monotonic()
        request = read_request(parse_json(without_fence(text)))
        options = Options(**flags).over(request.options)
        answer = dispatch.answer(request, options, routers.servers_at(urls), began=began, log=_tell_of_compiling)
    except Exception as error:
        if not isinstance(error, InputError | MemoryError):
            traceback.print_exc()
        answer = refusal_for(error)
    _finish(answer, output)


def _check_output(output: Path, source: Path | None) -> None:
    check_writable(output)
    if source and source.is_file() and output.exists() and output.samefile(source):
        raise InputError(f"{output}: is the request, which the answer must not replace")


def _text(source: Path | None, inline: str | None) -> str:
    if source:
        return read_text(source, MAX_BYTES)
    if inline and not inline.lstrip().startswith(("{", "[")):
        raise InputError("the argument must be the JSON itself; give a file with -i")
    return inline or decode(sys.stdin.buffer.read(MAX_BYTES + 1), "standard input")


def _tell_of_compiling(notice: str) -> None:
    """Only to a person: some callers take anything on standard error for a failure."""
    if sys.stderr.isatty():
        say(notice)


def _finish(answer: dict[str, Any], output: Path | None) -> NoReturn:
    if answer["code"]:
        say(f"[Error] {answer['error']}")
    written = json.dumps(answer, separators=(",", ":"))
    if output is None:
        click.echo(written)
    else:
        try:
            write_whole(output, written + "\n")
        except InputError as error:
            _finish(refusal_for(error), None)
    sys.exit(answer["code"])
