"""The Node client of the manual, as it stands on the page."""

import os
import re
import shutil
import subprocess

import pytest

from pages import blocks
from picofec.service.server import in_thread
from support import ROOT

MODULES = ROOT / "build/node/node_modules"
INSTALL = (
    "npm install --prefix build/node --no-save --no-package-lock "
    "@grpc/grpc-js@1 @grpc/proto-loader@0.8"
)


def test_the_node_client_prints_what_its_comments_say(tmp_path):
    packages = [MODULES / "@grpc" / name for name in ("grpc-js", "proto-loader")]
    if not shutil.which("node") or not all(package.is_dir() for package in packages):
        pytest.skip(f"needs Node.js, and in the project's root: {INSTALL}")
    (example,) = blocks(ROOT / "docs/guides/service.md", "js")
    (tmp_path / "client.js").write_text(example)
    shutil.copy(ROOT / "proto/picofec/v1/codec.proto", tmp_path)
    environment = {"PATH": os.environ["PATH"], "NODE_PATH": str(MODULES)}  # no proxy, no colours
    with in_thread([]) as service:
        command = ["node", "client.js", service.address]
        printed = subprocess.check_output(command, cwd=tmp_path, env=environment, timeout=60)
    assert printed.decode().splitlines() == re.findall(r"; // (.*)", example)
