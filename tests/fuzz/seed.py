#!/usr/bin/env python3
"""Fills corpus/TARGET with the programs and data of ../cases."""

import hashlib
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
DATA = ["yaml", "yml", "json", "jsonl", "toml", "csv", "xml", "edn", "txt"]
TARGETS = {
    "eu": ["eucalypt", "evaluate"],
    "pinafore": ["pinafore"],
    "mical": ["mical"],
    "bb": ["blombly"],
    "tempus": ["tempus"],
} | {extension: ["data"] for extension in DATA}

for cases in HERE.parent.glob("cases/*/*.toml"):
    for case in tomllib.loads(cases.read_text(encoding="utf-8"))["case"]:
        for name, text in case.get("files", {}).items():
            for target in TARGETS.get(name.rpartition(".")[2], []):
                folder = HERE / "corpus" / target
                folder.mkdir(parents=True, exist_ok=True)
                (folder / hashlib.sha1(text.encode()).hexdigest()).write_bytes(text.encode())
