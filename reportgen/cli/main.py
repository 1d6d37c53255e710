"""The commands and their flags. Each is a thin layer over the call of the same name."""

import gc
import io
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from reportgen import api
from reportgen.cli.running import print_json, report, working
from reportgen.problems import InputError, Problem
from reportgen.version import __version__

# Plain help, because loading Rich would double the time that `--help` takes.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

Spec = Annotated[Path, Argument(metavar="SPEC", help="The trial's YAML spec.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="A build's folder.")]
Data = Annotated[
    str | None, Option(metavar="FILE", help="The trial so far: CSV, XLSX, SAS or Dataset-JSON.")
]
Outcomes = Annotated[
    str | None, Option(metavar="TEXT", help='The trial so far, typed: "1NNN 2NTN".')
]
AsOf = Annotated[
    str | None, Option(metavar="DATE", help="The day of the decision, for dated data: 2026-03-31.")
]
Insert = Annotated[str | None, Option(metavar="DOSE", help="Add this dose by committee decision.")]
NoInsert = Annotated[
    bool, Option("--no-insert", help="Decline the insertion that the rules now propose.")
]
NoMcmc = Annotated[bool, Option("--no-mcmc", help="Skip the MCMC check; the result says so.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes to use. Results do not depend on it.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Doses = list[str] | None  # so that a flag given twice is seen, and not silently the last


def _one(flag: str, doses: Doses) -> str | None:
    if doses and doses[1:]:
        mends = {"--close": "the lowest, which closes all above it", "--reopen": "the highest"}
        raise InputError(
            Problem(flag, f"is given more than once; give {mends.get(flag, 'one dose')}")
        )
    return doses[0] if doses else None


def _version(asked: bool) -> None:
    if asked:
        print(f"reportgen {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Protocol, SAP, decision tables and operating characteristics for a dose-finding trial.

    Exit codes: 0 for success, 1 if a check finds a difference, 2 for bad input.
    """


@app.command()
def init(
    file: Annotated[Path, Argument(metavar="[FILE]")] = Path("trial.yaml"), as_json: Json = False
) -> None:
    """Write a commented starter spec that builds as it is."""
    with working(as_json):
        path = api.init(file)
    if as_json:
        print_json({"file": str(path)})
    else:
        print(f"Wrote {path}. Edit it, then run: reportgen build {path}")


@app.command()
def check(
    spec: Spec,
    data: Data = None,
    outcomes: Outcomes = None,
    as_of: AsOf = None,
    as_json: Json = False,
) -> None:
    """Report every problem in a spec and its data."""
    with working(as_json):
        result = api.check(spec, data, outcomes=outcomes, as_of=as_of)
        if result.problems:
            raise InputError(result.problems)
    verdict = f"No problems in {spec}{' or the data' * bool(data or outcomes)}."
    report(result, as_json, lambda: print(verdict, *result.summary, sep="\n"))


@app.command("map")
def map_data(
    spec: Spec,
    data: Annotated[str, Option(metavar="FILE", help="The site's export.")],
    as_of: AsOf = None,
    confirm: Annotated[
        str | None, Option(metavar="NAME", help="Write the reading into the spec, as NAME's.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show how a data file is read, and confirm that reading."""
    from reportgen.cli import show_map

    with working(as_json):
        result = api.map_data(spec, data, as_of=as_of, confirm=confirm)
    report(result, as_json, lambda: show_map.file_map(result))


@app.command()
def boundaries(spec: Spec, as_json: Json = False) -> None:
    """Print the decision table."""
    from reportgen.cli import show_results

    with working(as_json):
        result = api.boundaries(spec)
    report(result, as_json, lambda: show_results.boundaries(result))


@app.command()
def oc(
    spec: Spec,
    data: Data = None,
    outcomes: Outcomes = None,
    as_of: AsOf = None,
    insert: Insert = None,
    no_insert: NoInsert = False,
    random_only: Annotated[
        bool, Option("--random-only", help="Evaluate only the random scenarios.")
    ] = False,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Print operating characteristics, from the start or from data."""
    from reportgen.cli import show_results

    with working(as_json) as progress:
        result = api.oc(
            spec,
            data,
            outcomes=outcomes,
            as_of=as_of,
            insert=insert,
            no_insert=no_insert,
            random_only=random_only,
            workers=workers,
            progress=progress,
        )
    report(result, as_json, lambda: show_results.characteristics(result))


@app.command()
def calibrate(
    spec: Spec,
    write: Annotated[
        Path | None, Option(metavar="FILE", help="Save the spec with the best settings.")
    ] = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Search a grid of designs for the best that meets the requirements."""
    from reportgen.cli import show_choices

    with working(as_json) as progress:
        result = api.calibrate(spec, write=write, workers=workers, progress=progress)
    report(result, as_json, lambda: show_choices.calibration(result, write))


@app.command()
def decide(
    spec: Spec,
    data: Data = None,
    outcomes: Outcomes = None,
    as_of: AsOf = None,
    insert: Insert = None,
    no_insert: NoInsert = False,
    as_json: Json = False,
) -> None:
    """Print the next dose and why."""
    from reportgen.cli import show_results

    with working(as_json):
        result = api.decide(
            spec, data, outcomes=outcomes, as_of=as_of, insert=insert, no_insert=no_insert
        )
    report(result, as_json, lambda: show_results.decision(result))


@app.command()
def record(
    spec: Spec,
    data: Data = None,
    outcomes: Outcomes = None,
    as_of: AsOf = None,
    date: Annotated[
        str | None,
        Option("--date", metavar="DATE", help="The day of the meeting. Default: --as-of."),
    ] = None,
    give: Annotated[Doses, Option(metavar="DOSE", help="Give this open dose next.")] = None,
    close: Annotated[
        Doses, Option(metavar="DOSE", help="Close this dose and all above it.")
    ] = None,
    reopen: Annotated[
        Doses, Option(metavar="DOSE", help="Reopen this dose and any closed below it.")
    ] = None,
    stop: Annotated[bool, Option("--stop", help="End enrolment for good.")] = False,
    stage: Annotated[
        str | None, Option(metavar="NAME", help="The stage after escalation that --stop ends.")
    ] = None,
    insert: Annotated[Doses, Option(metavar="DOSE", help="Insert this dose.")] = None,
    no_insert: NoInsert = False,
    reason: Annotated[
        str | None, Option(metavar="TEXT", help="Why. Needed unless the rules were followed.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a meeting of the committee, and its decision, into the spec."""
    from reportgen.cli import show_results

    with working(as_json):
        result = api.record(
            spec,
            data,
            outcomes=outcomes,
            as_of=as_of,
            date=date,
            give=_one("--give", give),
            close=_one("--close", close),
            reopen=_one("--reopen", reopen),
            stop=stop,
            insert=_one("--insert", insert),
            no_insert=no_insert,
            reason=reason,
            stage=stage,
        )
    report(result, as_json, lambda: show_results.recorded(result))


@app.command()
def build(
    spec: Spec,
    data: Data = None,
    outcomes: Outcomes = None,
    as_of: AsOf = None,
    insert: Insert = None,
    no_insert: NoInsert = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: output/<study id>.")] = None,
    no_mcmc: NoMcmc = False,
    style: Annotated[
        Path | None, Option(metavar="DIR", help="The house style is here, not where the spec says.")
    ] = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Write the documents, results and tables."""
    from reportgen.cli import show_builds

    with working(as_json) as progress:
        result = api.build(
            spec,
            data,
            outcomes=outcomes,
            as_of=as_of,
            insert=insert,
            no_insert=no_insert,
            out=out,
            mcmc=not no_mcmc,
            style=style,
            workers=workers,
            progress=progress,
        )
    report(result, as_json, lambda: show_builds.build(result))


@app.command("app")
def workbench(
    spec: Annotated[Path | None, Argument(metavar="[SPEC]", help="A spec to start from.")] = None,
    port: Annotated[int, Option(metavar="N", help="Default: any free port.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Design and run a trial in your browser, on this machine alone."""
    from reportgen.app.server import serve

    with working(False):
        serve(spec, port, open_browser=not no_browser)


@app.command()
def lock(folder: Folder, as_json: Json = False) -> None:
    """Freeze a build."""
    with working(as_json):
        result = api.lock(folder)
    done = f"Locked {len(result.files)} files in {folder}.\nDigest: {result.digest}"
    report(result, as_json, lambda: print(done))


@app.command()
def verify(folder: Folder, workers: Workers = None, as_json: Json = False) -> None:
    """Prove that a locked build is untouched and still reproduces."""
    from reportgen.cli import show_builds

    with working(as_json) as progress:
        result = api.verify(folder, workers=workers, progress=progress)
    report(result, as_json, lambda: show_builds.verification(result))


@app.command()
def diff(
    before: Annotated[Path, Argument(metavar="BEFORE", help="The earlier build's folder.")],
    after: Annotated[Path, Argument(metavar="AFTER", help="The later build's folder.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Also write a summary and tracked copies here.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the settings, text and cells that differ between builds."""
    from reportgen.cli import show_builds

    with working(as_json):
        result = api.diff(before, after, out=out)
    report(result, as_json, lambda: show_builds.changes(result))


@app.command()
def place(
    build: Annotated[Path, Argument(metavar="BUILD", help="A build's folder.")],
    host: Annotated[Path, Argument(metavar="HOST", help="Your protocol, as a DOCX with markers.")],
    out: Annotated[Path, Option(metavar="FILE", help="The new file. HOST is never changed.")],
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace a section even if it has been edited.")
    ] = False,
    track: Annotated[bool, Option("--track", help="Make the changes tracked changes.")] = False,
    as_json: Json = False,
) -> None:
    """Put a build's sections into your own Word protocol."""
    with working(as_json):
        result = api.place(build, host, out=out, overwrite=overwrite, track=track)
    done = f"Wrote {result.file}, with {', '.join(result.placed)}."
    changed = f"Changed: {', '.join(result.changed) or 'none'}."
    report(result, as_json, lambda: print(done, changed, sep="\n"))


@app.command()
def qualify(
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the report.")] = Path(
        "output/qualification"
    ),
    no_mcmc: NoMcmc = False,
    as_json: Json = False,
) -> None:
    """Run the reference checks here, and write the report."""
    from reportgen.cli import show_builds

    with working(as_json) as progress:
        result = api.qualify(out, mcmc=not no_mcmc, progress=progress)
    report(result, as_json, lambda: show_builds.qualification(result, out))


@app.command()
def package(
    folder: Folder,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: DIR-package, beside the build.")
    ] = None,
    section: Annotated[
        str, Option(metavar="NUMBER", help="Module 5 section: 5.3.3.2 or 5.3.5.2.")
    ] = "5.3.3.2",
    indication: Annotated[
        str | None, Option(metavar="NAME", help="Names a folder under 5.3.5.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write the files for a submission, from a locked build."""
    with working(as_json) as progress:
        result = api.package(
            folder, out=out, section=section, indication=indication, progress=progress
        )
    done = f"Wrote {len(result.files)} files to {result.folder}, and {result.archive}."
    report(result, as_json, lambda: print(done))


@app.command()
def templates(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put the copies.")],
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """Copy the text templates out, to start a house style from."""
    with working(as_json):
        paths = api.copy_templates(folder, names or ())
    if as_json:
        print_json({"files": list(map(str, paths))})
    else:
        copied = f"Copied {len(paths)} template{'s' * (len(paths) != 1)} to {folder}."
        print(f"{copied} Name that folder under documents.templates in the spec.")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for editors."""
    print_json(api.schema())


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack µ or 中
    # A short command is mostly imports, whose objects the collector would inspect again and again.
    gc.set_threshold(200_000, 20, 20)
    try:
        app(prog_name="reportgen")
    finally:
        gc.freeze()
