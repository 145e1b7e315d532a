"""The evaluators, and how each is asked for a workload's answer as JSON."""

import os
import shutil
import sys
from dataclasses import dataclass, replace
from pathlib import Path

MALLEE = "mallee"
MALLEE_PINAFORE = "mallee (Pinafore)"
NATIVE = "ghc"

# Jsonnet and Nix evaluators recurse on the native stack, so they are given a deep one.
DEEP_STACK_MIB = 4096


@dataclass(frozen=True)
class Tool:
    """In `run` and `build`, the words {file} and {size} are filled in."""

    executable: str
    extension: str
    run: tuple[str, ...]
    build: tuple[str, ...] = ()
    stack_mib: int = 8

    def build_command(self, file: str) -> list[str]:
        return [self.executable, *(word.format(file=file) for word in self.build)]

    def run_command(self, file: str, size: int) -> list[str]:
        program = "./built" if self.build else self.executable
        return [program, *(word.format(file=file, size=size) for word in self.run)]


EUCALYPT = ("-j", "{file}", "--", "{size}")
JSONNET = ("--max-stack", "100000000", "--tla-code", "n={size}", "{file}")
NIX = ("--store", "dummy://", "--eval", "--strict", "--json", "--arg", "n", "{size}", "{file}")

PEERS = {
    "eu": Tool("eu", "eu", EUCALYPT),
    "jrsonnet": Tool("jrsonnet", "jsonnet", JSONNET, stack_mib=DEEP_STACK_MIB),
    "jsonnet": Tool("jsonnet", "jsonnet", JSONNET, stack_mib=DEEP_STACK_MIB),
    "nix": Tool("nix-instantiate", "nix", NIX, stack_mib=DEEP_STACK_MIB),
    "runghc": Tool("runghc", "hs", ("{file}", "{size}")),
    "hugs": Tool("runhugs", "hs", ("-h20M", "{file}", "{size}")),
    NATIVE: Tool("ghc", "hs", ("{size}",), build=("-v0", "-O2", "-o", "built", "{file}")),
}


def find(mallee: Path, peers: list[str]) -> dict[str, Tool]:
    """mallee, and those of the named peers that are installed."""
    if not mallee.is_file() or not os.access(mallee, os.X_OK):
        raise LookupError(f"{mallee} is not a program; run `cargo build --release` first")
    binary = str(mallee.resolve())
    found = {MALLEE: Tool(binary, "eu", EUCALYPT), MALLEE_PINAFORE: Tool(binary, "pinafore", EUCALYPT)}
    for name in peers:
        if name not in PEERS:
            raise LookupError(f"no peer is called {name}; there are {', '.join(PEERS)}")
        if path := shutil.which(PEERS[name].executable):
            found[name] = replace(PEERS[name], executable=os.path.abspath(path))
        else:
            print(f"leaving out {name}: {PEERS[name].executable} is not on PATH", file=sys.stderr)
    return found
