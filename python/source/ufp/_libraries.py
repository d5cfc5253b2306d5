"""Other libraries' types. None is imported: an argument can only be theirs if the caller has."""

import sys


def is_from(values: object, module: str, *classes: str) -> bool:
    library = sys.modules.get(module)
    return any(isinstance(values, getattr(library, name, ())) for name in classes)
