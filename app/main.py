"""The `suffice` command."""

import argparse
import io
import multiprocessing
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from core import VERSION
from core.errors import BadInput, Cancelled, ModelFailed

COMMANDS = ("run", "example")


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return _dispatch(arguments)
    except BadInput as error:
        print(f"suffice: {error}", file=sys.stderr)
        return 2
    except ModelFailed as error:
        print(f"suffice: {error}\n{error.details}".rstrip(), file=sys.stderr)
        return 1
    except (Cancelled, KeyboardInterrupt):
        print("suffice: Cancelled.", file=sys.stderr)
        return 130


def _dispatch(arguments: list[str]) -> int:
    # Each command imports only what it needs, so that --help is quick and only the window needs a display.
    names_a_study = len(arguments) == 1 and ("." in arguments[0] or Path(arguments[0]).is_file())
    if not arguments or (names_a_study and arguments[0] not in COMMANDS):
        from app.window import open_window

        return open_window(Path(arguments[0]) if arguments else None)
    options = _parser().parse_args(arguments)
    if options.command == "run":
        from app.run import run

        run(options)
    else:
        _example(options.name, options.folder)
    return 0


def _example(name: str | None, folder: Path | None) -> None:
    from core.study.examples import EXAMPLES, write_example

    if name is None:
        print("\n".join(f"{key:<14}{example.description}" for key, example in EXAMPLES.items()))
    elif folder is None:
        raise BadInput(f"Name the folder to write the example into: suffice example {name} DIR")
    else:
        print(write_example(name, folder))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="suffice",
        usage="suffice [STUDY] | suffice COMMAND ...",
        description="Tells you whether a simulation has enough data. With a study or nothing, it opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"Suffice {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="suffice")

    run = commands.add_parser("run", help="run a study's analyses, with no display")
    run.add_argument("study", type=Path, metavar="STUDY", help="a .toml or .suffice file")
    run.add_argument(
        "--save", type=Path, metavar="F.suffice", help="keep the runs and results here, and reuse its runs"
    )
    run.add_argument("--only", action="append", metavar="ANALYSIS", help="run only this analysis; may be repeated")
    run.add_argument("--seed", type=_whole(0, 2**63 - 1), metavar="N", help="use this seed instead of the study's")
    run.add_argument("--workers", type=_whole(1, 1024), metavar="N", help="runs at once (default: one for each core)")
    run.add_argument("--fresh", action="store_true", help="forget the logged runs and make them again")
    run.add_argument("--json", action="store_true", help="print the results as JSON")
    run.add_argument("--pdf", type=Path, metavar="F", help="write a PDF report")
    run.add_argument("--csv", type=Path, metavar="DIR", help="write each table as a CSV file")
    run.add_argument("--xlsx", type=Path, metavar="F", help="write a workbook")

    example = commands.add_parser("example", help="list the examples, or write one out")
    example.add_argument("name", nargs="?", metavar="NAME")
    example.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="gets study.toml and its data")
    return parser


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from {least} to {most}")
        return int(text)

    return parse
