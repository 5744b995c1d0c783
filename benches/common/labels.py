"""What a peer is called in a report."""

import importlib.metadata
from typing import ClassVar


class Labelled:
    title: ClassVar[str]
    packages: ClassVar[tuple[str, ...]]

    @classmethod
    def label(cls) -> str | None:
        """With the version, or None if a package is missing."""
        try:
            versions = [importlib.metadata.version(package) for package in cls.packages]
        except importlib.metadata.PackageNotFoundError:
            return None
        return cls.title.format(*versions)
