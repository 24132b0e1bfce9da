"""The check that every stored JSON document gets first."""

from planner.model.errors import InputError


def check_version(version: object, newest: int, name: str) -> None:
    if version not in range(1, newest + 1):
        raise InputError(
            f"{name} has format version {str(version)[:20]}, and this release reads up to version {newest}. "
            "Upgrade Billboard Planner to open it."
        )
