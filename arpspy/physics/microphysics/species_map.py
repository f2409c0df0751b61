"""How the hydrometeors of a source, which may have had another scheme, become those of a run."""

from collections.abc import Callable, Container, Iterator

from arpspy.physics.microphysics.species import GRAUPEL, HAIL, HYDROMETEORS, MOMENTS
from arpspy.state.fields import FieldSpec, FieldTable

NEAREST = {HAIL: GRAUPEL, GRAUPEL: HAIL}
BUILT_IN = tuple(spec for moments in MOMENTS.values() for spec in moments)
MOMENT_WORDS = "mass", "number", "sixth moment"


class SpeciesMap:
    """Species that merge add their moments. A higher moment counts only if all of them have it."""

    def __init__(self, fields: FieldTable, held: Container[str]) -> None:
        """`held` has the source's fields, by their names in history."""
        self.parts: dict[FieldSpec, list[FieldSpec]] = {}  # the source's, for each of the run's
        self.given: dict[FieldSpec, int] = {}  # how many moments, of each species that needs more
        self.dropped: list[FieldSpec] = []
        for spec in (spec for spec in HYDROMETEORS if spec.history_name in held):
            names = (each.history_name for each in (spec, NEAREST.get(spec, spec)))
            candidates = (fields.in_history.get(name) for name in names)
            if own := next((each for each in candidates if each and each.hydrometeor), None):
                self.parts.setdefault(own, []).append(spec)
            else:
                self.dropped.append(spec)
        for own, sources in [*self.parts.items()]:
            for order, name in enumerate(fields.moments_of(own)[1:], 1):
                moments = [MOMENTS[source.name][order] for source in sources]
                if not all(moment.history_name in held for moment in moments):
                    self.given[own] = order
                    break
                self.parts[fields[name]] = moments

    @property
    def merged(self) -> dict[FieldSpec, list[FieldSpec]]:
        """The `parts` of each field that is not simply the source's own."""
        return {
            own: parts
            for own, parts in self.parts.items()
            if [part.name for part in parts] != [own.name]
        }

    def species_notices(self, has_any: Callable[[FieldSpec], bool]) -> Iterator[str]:
        """`has_any` tells whether a species of the source is anywhere other than zero."""
        for own, parts in self.parts.items():
            for part in parts if own.hydrometeor else ():
                if part.history_name != own.history_name and has_any(part):
                    yield f"this run has no {part.label}, so that becomes {own.label}"
        if dropped := [spec.label for spec in self.dropped if has_any(spec)]:
            yield f"this run has no {_listed(dropped, 'or')}, so that water is dropped"

    def notices(self, has_any: Callable[[FieldSpec], bool]) -> Iterator[str]:
        yield from self.species_notices(has_any)
        for order, known in ((1, "the mass"), (2, "the mass and the number")):
            if labels := [
                own.label
                for own, given in self.given.items()
                if given == order and any(map(has_any, self.parts[own]))
            ]:
                what = f"{MOMENT_WORDS[order]} of {_listed(labels, 'and')}"
                yield f"it lacks the {what}, which is diagnosed from {known}"


def _listed(words: list[str], conjunction: str) -> str:
    return f" {conjunction} ".join(filter(None, (", ".join(words[:-1]), words[-1])))
