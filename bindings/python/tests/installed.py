"""Uses an installed package, in an environment that has nothing else. `check` runs it for each way to install."""

import importlib.util
import pickle
import subprocess
import sys
from pathlib import Path

import fossick

package = Path(fossick.__file__).parent
assert package.is_relative_to(sys.prefix)
assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
assert not any(map(importlib.util.find_spec, ["pyarrow", "polars", "pandas", "pyspark"]))

matcher = pickle.loads(pickle.dumps(fossick.compile(["gold", "tin"], word=True)))
assert matcher.column.labels(["tin, tinder", None]) == [["tin"], None]
matcher.save("ores.fsk")
command = [Path(sys.executable).with_name("fossick"), "replace", "ores.fsk", "--mask", "*"]
assert subprocess.run(command, input=b"a tin\n", capture_output=True, check=True).stdout == b"a ***\n"
