"""Public objects that are thin faces of inner ones.

Every name of a public class is a promise, so what the layers need of each other lives on an inner
object, under ordinary names. This is the one place that reaches from the face to the inside.
"""

from typing import Any, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")

# By the identity of the inner object, which its face keeps alive.
_FACES: WeakValueDictionary[int, Any] = WeakValueDictionary()


def attach(face: T, inner: object) -> T:
    vars(face)["_inner"], _FACES[id(inner)] = inner, face
    return face


def face_of(inner: object, kind: type[T]) -> T:
    """The public object for an inner one; the same as before, if the user still holds that."""
    face = _FACES.get(id(inner))
    return attach(object.__new__(kind), inner) if face is None else face


def inner_of(face: Any) -> Any:
    return face._inner  # noqa: SLF001 (this is the one way in)
