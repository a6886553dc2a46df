"""Kernels where there is no viper."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Module:
    """A kernel module, run from its source without the viper decorators."""

    def __init__(self, name: str, source: str) -> None:
        scope: dict[str, Any] = {"__name__": name, "uint": int}
        scope["ptr8"] = scope["ptr16"] = scope["ptr32"] = lambda buffer: buffer
        exec(source.replace("@micropython.viper", ""), scope)
        for key, value in scope.items():
            setattr(self, "_missing" if key == "__getattr__" else key, value)

    def _missing(self, name: str) -> "Any":
        raise AttributeError(name)

    def __getattr__(self, name: str) -> "Any":
        return self._missing(name)
