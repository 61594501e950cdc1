"""Check that the README's table of computers is true: requirements.txt has wheels where it says so, and only there."""

import os
import subprocess
import sys
from pathlib import Path

REQUIREMENTS = Path(__file__).resolve().parents[1] / "requirements.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# The pins are whole by the way that they are made, and checking that again would fetch a part of every wheel.
OPTIONS = ("--no-config", "--no-deps", "--only-binary", ":all:")
# By uv's name for the platform, and the version of macOS.
SUPPORTED = {
    ("x86_64-pc-windows-msvc", ""): PYTHONS,
    ("aarch64-pc-windows-msvc", ""): (),
    ("aarch64-apple-darwin", "14.0"): PYTHONS,
    ("aarch64-apple-darwin", "13.0"): ("3.11", "3.12"),
    ("x86_64-apple-darwin", "13.0"): ("3.11", "3.12", "3.13"),
    ("x86_64-manylinux_2_28", ""): PYTHONS,
    ("aarch64-manylinux_2_28", ""): PYTHONS,
}


def resolve(*options: str, macos: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [sys.executable, "-m", "uv", "pip", "compile", *OPTIONS, *options, REQUIREMENTS],
        env=os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {}),
        capture_output=True,
        text=True,
    )


def fault(platform: str, macos: str, python: str) -> str | None:
    done = resolve("--offline", "--python-platform", platform, "--python-version", python, macos=macos)
    place = f"Python {python} on {platform} {macos}".strip()
    if python in SUPPORTED[platform, macos]:
        return f"{place} cannot install requirements.txt:\n{done.stderr}" if done.returncode else None
    if not done.returncode:
        return f"{place} has all its wheels now. Say so here and in the README."
    return None if "no usable wheels" in done.stderr else f"{place} could not be checked:\n{done.stderr}"


def main() -> None:
    # This fetches the lists of files once, for all platforms.
    if (fetched := resolve("--universal", "--python-version", PYTHONS[0])).returncode:
        sys.exit(fetched.stderr)
    if faults := [found for platform in SUPPORTED for python in PYTHONS if (found := fault(*platform, python))]:
        sys.exit("\n".join(faults))
    print(f"requirements.txt has wheels for {sum(map(len, SUPPORTED.values()))} pairs of platform and Python.")


if __name__ == "__main__":
    main()
