"""The command line: nestedquench solve, show and run."""

import argparse
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from nestedquench import __version__
from nestedquench.api import METHODS, solve
from nestedquench.errors import ConvergenceError, InputError
from nestedquench.io.config_file import check_for_snakemake, parse_yaml
from nestedquench.io.show import describe
from nestedquench.io.storage import save

_EXIT_CODES = "exit codes: 0 done; 1 a solve, a write or the workflow failed; 2 bad input"
_SOLVE_EXAMPLES = """examples:
  nestedquench solve pauli-mps -o pauli.nc
  nestedquench solve pauli-mps --method uniform --cutoff 50 --n-eq 40 --n-points 4096 -o paper.nc
  nestedquench solve '{kind: thermal, beta: 1}' -o thermal.nc
  nestedquench solve '{kind: mps, file: tensor.npy}' -o mine.nc
"""
_RUN_HELP = """usage: nestedquench run [snakemake options]

Run the study in the current folder, and write to results/. A config.yaml in this folder replaces
the keys that it names; without one, the study is the paper's. All options go to Snakemake:

  nestedquench run --cores 2
  nestedquench run --dry-run
  nestedquench run --profile slurm
  nestedquench run --report report.html
"""


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if arguments[:1] == ["run"]:
            return _run(arguments[1:])
        # argparse takes -1e-3 for an option, unless it has a space.
        spaced = [f" {a}" if re.fullmatch(r"-[\d.]+[eE][-+]?\d+", a) else a for a in arguments]
        options = vars(_parser().parse_args(spaced))
        if options.pop("command") == "solve":
            _solve(**options)
        else:
            print(describe(options["file"]), flush=True)
    except BrokenPipeError:
        # A reader such as head has seen enough; keep Python from flushing again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, ConvergenceError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nestedquench",
        description="Quantum quenches in the SU(3) Lai-Sutherland chain (arXiv:1705.00851).",
        epilog=_EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    solver = commands.add_parser(
        "solve",
        help="compute one steady state",
        description="Compute one steady state and store it as netCDF.",
        epilog=f"{_SOLVE_EXAMPLES}\n{_EXIT_CODES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = solver.add_argument
    add("state", metavar="STATE", help="pauli-mps, delta, ground, or a mapping as in config.yaml")
    add("-o", "--output", required=True, type=Path, metavar="FILE.nc", help="where to store it")
    add("--method", default="graded", help=f"{', '.join(METHODS)} (default: graded)")
    add("--tolerance", help="graded: the error to reach (default: 1e-7)")
    add(
        "--n-eq", "--n_eq", help="strings kept (default: graded extrapolates, uniform 40, exact 24)"
    )
    add("--cutoff", help="uniform: half-width of the mesh (default: 50)")
    add("--n-points", "--n_points", help="uniform: points of the mesh (default: 4096)")
    add("--rapidity", nargs="+", metavar="X", help="report the profiles at these rapidities")
    viewer = commands.add_parser(
        "show",
        help="print a result file",
        description="Print the settings of a result, and each observable with its error.",
        epilog=_EXIT_CODES,
    )
    viewer.add_argument("file", type=Path, metavar="FILE", help="a .nc or .csv result")
    commands.add_parser("run", help="run the whole study in this folder, with Snakemake")
    return parser


def _solve(state: str, output: Path, method: str, **options: str | None) -> None:
    if output.is_dir():
        raise InputError(f"--output: {output} is a folder")
    if output.suffix.lower() != ".nc":
        raise InputError(f"--output: the result is netCDF, so {output} must end in .nc")
    try:
        parsed = parse_yaml(state)
    except InputError as error:
        raise InputError(f"STATE: {error}") from None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = solve(parsed, method, **options)  # type: ignore[arg-type]
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    save(result, output)
    print(f"wrote {output}")


def _run(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(f"{_RUN_HELP}\n{_EXIT_CODES}")
        return 0
    package = Path(__file__).parent
    # A wheel carries the workflow; an editable install finds it in the checkout.
    root = package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]
    peek = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    peek.add_argument("--configfile", "--configfiles", nargs="+", type=Path, default=[])
    peek.add_argument("--profile")
    known, _ = peek.parse_known_args(arguments)
    for path in known.configfile:
        check_for_snakemake(path)
    # The packaged profile goes by its bare name, unless the user has a folder of that name.
    if known.profile == "slurm" and not Path("slurm").is_dir():
        profile = str(root / "workflow" / "profiles" / "slurm")
        at = next(i for i, argument in enumerate(arguments) if argument.startswith("--profile"))
        arguments[at : at + (1 if "=" in arguments[at] else 2)] = ["--profile", profile]
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(root / "Snakefile"),
        *arguments,
    ]
    return os.execv(sys.executable, command)
