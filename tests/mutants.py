"""The strength of the tests: python tests/mutants.py SEED [COUNT]. It needs: pip install cosmic-ray pytest-cov

Cosmic Ray makes the mutants, of the code that makes numbers. Each of a seeded random sample meets the tests that run
its line, the quickest first, for up to `BUDGET` seconds. So the score is no higher than the whole suite's.
"""

import ast
import difflib
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names
from coverage import CoverageData

ROOT = Path(__file__).parents[1]
CODE = ("physics", "engine", "series/sums.py", "cards", "validation", "files/writers")
BUDGET, QUICK = 60.0, 0.02  # seconds
# Slips that a person could make. Others, such as a shift in place of a sum, only raise an error, and would flatter.
SLIPS = re.compile(
    r"core/(Replace(BinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|BitAnd_BitOr|BitOr_BitAnd|FloorDiv_Mod|Pow_Mul)"
    r"|ComparisonOperator_(Eq_NotEq|NotEq_Eq|Lt_Gt|Gt_Lt|LtE_GtE|GtE_LtE)|UnaryOperator_Delete_\w+|TrueWithFalse"
    r"|FalseWithTrue|AndWithOr|OrWithAnd)|NumberReplacer)$"
)


def mutants():
    """Each one's file, line, operator and occurrence. An annotation makes no numbers."""
    for path in sorted(
        file for part in CODE for file in ROOT.glob(f"rest2cli/{part}" + "/**/*.py" * ("." not in part))
    ):
        text = path.read_text("utf-8")
        notes = [
            getattr(node, field, None) for node in ast.walk(ast.parse(text)) for field in ("annotation", "returns")
        ]
        spans = [((each.lineno, each.col_offset), (each.end_lineno, each.end_col_offset)) for each in notes if each]
        nodes = list(ast_nodes(get_ast(text)))
        for name in sorted(filter(SLIPS.match, operator_names())):
            operator = get_operator(name)()
            for occurrence, (start, _) in enumerate(
                place for node in nodes for place in operator.mutation_positions(node)
            ):
                if not any(first <= start <= last for first, last in spans):
                    yield path.relative_to(ROOT), start[0], name, occurrence


def pytest(folder, *arguments, timeout=None):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
        timeout=timeout,
    )


def chosen(tests, seconds):
    spent, ranked = 0.0, sorted(tests & seconds.keys(), key=lambda test: (seconds[test], test))
    return [test for test in ranked if (spent := spent + seconds[test] + 0.005) < BUDGET]


def main(work, seed, count):
    copies = SimpleQueue()
    for core in range(os.cpu_count()):
        copies.put(
            shutil.copytree(
                ROOT, work / str(core), ignore=shutil.ignore_patterns(".*_cache", "__pycache__", ".git", ".venv")
            )
        )
    sample = random.Random(seed).sample(every := list(mutants()), count)
    run = pytest(
        work / "0",
        "tests",
        "--cov=rest2cli",
        "--cov-context=test",
        "--cov-report=",
        "--durations=0",
        "--durations-min=0",
        "-rf",
    )
    failed = set(re.findall(r"(?m)^FAILED (\S+)", run.stdout))
    seconds = {
        test: float(cost) for cost, test in re.findall(r"(?m)^([\d.]+)s call +(.*)$", run.stdout) if test not in failed
    }
    quick = {test for test, cost in seconds.items() if cost <= QUICK}
    print(f"{count} of {len(every):,} mutants. Without them: {run.stdout.splitlines()[-1]}", flush=True)
    data = CoverageData(str(work / "0" / ".coverage"))
    data.read()
    contexts = {path: data.contexts_by_lineno(str(work / "0" / path)) for path, *_ in sample}

    def is_caught(mutant):
        path, line, name, occurrence = mutant
        text = (work / "original" / path).read_text("utf-8")
        by_line = {
            number: {each.rpartition("|")[0] for each in found} - {""} for number, found in contexts[path].items()
        }
        # A constant, or a line that only another process runs, meets the tests of its file and all quick ones.
        functions = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)]
        own = by_line.get(line) if any(node.body[0].lineno <= line <= node.end_lineno for node in functions) else None
        tests = chosen(own or quick.union(*by_line.values()), seconds)
        changed, folder = mutate_code(text, get_operator(name)(), occurrence), copies.get()
        (folder / path).write_text(changed, "utf-8")
        try:
            code = pytest(folder, "-x", "--tb=no", *tests, timeout=3 * BUDGET).returncode
        except subprocess.TimeoutExpired:  # an endless loop, unless the machine is slow
            code = 1
            print(f"timed out: {path}:{line} {name}", flush=True)
        (folder / path).write_text(text, "utf-8")
        copies.put(folder)
        if not code:
            added = [
                each[1:].strip()
                for each in difflib.unified_diff(text.splitlines(), changed.splitlines(), n=0)
                if each[0] == "+"
            ]
            print(f"survived: {path}:{line} {name.removeprefix('core/')}: {' '.join(added[1:])}", flush=True)
        return bool(code)

    shutil.copytree(work / "0" / "rest2cli", work / "original" / "rest2cli")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        print(f"caught: {sum(pool.map(is_caught, sample))} of {count}")


if __name__ == "__main__":
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"  # a mutant of the same size and second would run as the original
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary).resolve(), int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 200)
