"""Runs the examples of a man page in an empty folder, and reports in TAP.

In literal displays, a line that starts with "$ " is a command; here-documents, open quotes and a
final backslash or pipe continue it. The lines after it are what it prints, standard error too if
they show any. They are compared word by word, numbers to the digits shown; "..." skips the rest of
the output, or of the line. A command that shows no output must only succeed. One whose output
starts with a tool's name and a colon may fail.
"""
import re
import subprocess
import sys
import tempfile
from decimal import Decimal, InvalidOperation
from pathlib import Path

SEPARATOR = "\x1e"
ESCAPES = {r"\e": "\\", r"\&": "", r"\-": "-", r"\(aq": "'", r"\(dq": '"', r"\(ha": "^",
           r"\(ga": "`", r"\(ti": "~", r"\(rs": "\\"}


def displays(page):
    """Section 7 pages are examples throughout; in the others, only EXAMPLES is run."""
    text = Path(page).read_text()
    if not page.endswith(".7"):
        text = "".join(re.findall(r"^\.Sh EXAMPLES\n(.*?)(?=^\.Sh |\Z)", text, re.M | re.S))
    for block in re.findall(r"^\.Bd -literal[^\n]*\n(.*?)^\.Ed", text, re.M | re.S):
        yield re.sub("|".join(map(re.escape, ESCAPES)), lambda m: ESCAPES[m[0]], block).splitlines()


def is_open(command):
    here = re.search(r"<<-?\s*['\"]?(\w+)", command[0])
    if here:
        return command[-1] != here[1]
    unquoted = re.sub(r"""\\.|'[^']*'|"(\\.|[^"\\])*"|\s#.*""", "x", "\n".join(command))
    return unquoted.rstrip().endswith(("\\", "|", "&&")) or "'" in unquoted or '"' in unquoted


def examples(page):
    found = []
    for lines in displays(page):
        command = None
        for line in lines:
            if command and is_open(command):
                command.append(line)
            elif line.startswith("$ "):
                command = [line[2:]]
                found.append((command, []))
            elif command and line.strip():
                found[-1][1].append(line)
    return [("\n".join(command), shown) for command, shown in found]


def same_word(shown, printed):
    try:
        value = Decimal(shown)
        if value.is_finite() and shown != printed:
            unit = Decimal(1).scaleb(value.as_tuple().exponent)
            return abs(Decimal(printed) - value) <= unit * Decimal("0.51")
    except InvalidOperation:
        pass
    return shown == printed


def matches(shown, printed, same):
    if "..." in shown:
        shown = shown[:shown.index("...")]
        printed = printed[:len(shown)]
    return len(shown) == len(printed) and all(map(same, shown, printed))


def agrees(shown, text):
    printed = [line for line in text.splitlines() if line.strip()]
    return matches([line.strip() for line in shown], printed,
                   lambda a, b: matches(a.split(), b.split(), same_word))


def main(page):
    cases = examples(page)
    mark = f"printf '{SEPARATOR}%d{SEPARATOR}' $?; printf '{SEPARATOR}' >&2"
    script = "set -o pipefail\n" + "".join(f"{command}\n{mark}\n" for command, _ in cases)
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(["bash", "-c", script], cwd=folder, capture_output=True, text=True,
                              errors="replace", timeout=600, check=False)
    parts, errors = done.stdout.split(SEPARATOR), done.stderr.split(SEPARATOR)
    results = list(zip(parts[0::2], parts[1::2], errors))
    good = len(results) == len(cases) and (bool(cases) or not page.endswith(".1"))
    if not good:
        print(f"# {len(results)} of {len(cases)} examples ran\n{done.stderr}")
    for i, ((command, shown), (output, status, error)) in enumerate(zip(cases, results), 1):
        message = any(re.match(r"bp-\w+: ", line) for line in shown)
        fine = status in ("0", "141") or (message and status in "123")
        printed = (error + output, output + error) if message else (output,)
        fine = fine and (not shown or any(agrees(shown, text) for text in printed))
        print(f"{'ok' if fine else 'not ok'} {i} {command.splitlines()[0]}")
        if not fine:
            print(f"# status {status}; printed:\n{output[:2000]}{error[:2000]}")
        good = good and fine
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
