"""The paths that modules had in version 0.1, by which its pickles name their classes and functions."""

import importlib
import sys

NEW_FOLDERS = {
    "balance": "model",
    "line": "model",
    "restrictions": "model",
    "result": "model",
    "checker": "checking",
    "decoder": "solving",
    "parameters": "solving",
    "solver": "solving",
    "many": "parallel",
}


def keep_old_paths() -> None:
    for name, folder in NEW_FOLDERS.items():
        module = importlib.import_module(f"talbp.{folder}.{name}")
        sys.modules[f"talbp.{name}"] = module
        setattr(sys.modules["talbp"], name, module)
