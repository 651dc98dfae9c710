"""A journal of finished chunks of samples: one JSON header line, then one line for each chunk."""

import json
import os
from typing import Any

import numpy as np

from .._common import checks, files
from .._common.arrays import Array
from ..errors import InputError

_CONVENTIONS = "each later line holds the values at the rule's nodes from index `start` on"


class Checkpoint:
    """`job` says what is sampled. A journal of another job is refused, and left as it is."""

    def __init__(self, path: files.PathLike, job: dict[str, Any]) -> None:
        self.path = files.as_path(path)
        self.finished: dict[int, Array] = {}
        try:
            data = self.path.read_bytes() if self.path.exists() else b""
            if data:
                self._resume(data, job)
        except OSError as error:
            raise InputError(f"cannot use the checkpoint {path}: {error.strerror}") from None
        except InputError as error:
            raise self.refusal(str(error)) from None
        if not data:
            first = {**files.header("checkpoint"), "conventions": _CONVENTIONS, **job}
            with files.replacing(self.path) as stream:
                stream.write(json.dumps(first).encode() + b"\n")

    def refusal(self, cause: str) -> InputError:
        return InputError(f"cannot resume from {self.path}: {cause}. Name another checkpoint file")

    def _resume(self, data: bytes, job: dict[str, Any]) -> None:
        *lines, torn = data.split(b"\n")  # a run that was killed may have left half a line
        try:
            first, *records = (json.loads(line) for line in lines if line.strip())
        except (ValueError, RecursionError):
            raise InputError("it is not a checkpoint, or is damaged") from None
        if files.kind_of(first) != "checkpoint":
            raise InputError("it is not a checkpoint")
        for key, value in job.items():
            if first.get(key) != value:
                what = "body, with another count of samples" if key == "count" else key
                raise InputError(
                    f"it was made for another {what}, {first.get(key)}, and not {value}"
                )
        for record in records:
            if not (isinstance(record, dict) and record.keys() == {"start", "values"}):
                raise InputError("it is damaged")
            start = checks.integer("a chunk's start", record["start"])
            values = checks.floats("a chunk", record["values"], 1)
            if not len(values) or start + len(values) > job["count"] or values.min() <= 0:
                raise InputError(f"its chunk at {start} is damaged")
            self.finished[start] = values
        os.truncate(self.path, len(data) - len(torn))

    def record(self, start: int, values: Array) -> None:
        line = json.dumps({"start": start, "values": np.asarray(values).tolist()})
        try:
            with open(self.path, "ab") as stream:
                stream.write(line.encode() + b"\n")
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise InputError(f"cannot write the checkpoint {self.path}: {error.strerror}") from None
