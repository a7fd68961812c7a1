"""What the coordinates of a layer mean on the ground."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from railflow.errors import Findings, InputError
from railflow.formats.features import USUAL
from railflow.model.routes import Array
from railflow.reading.connectivity import in_space

_WGS84 = CRS("OGC:CRS84")
_EARTH = Geod(ellps="WGS84")
_REMEDY = "Assign the right coordinate system in a GIS (for a shapefile, its .prj), and export it."


@dataclass(frozen=True)
class Ground:
    """Points are rows of x and y. Without a `crs` they lie on a plane, `unit` metres apart."""

    crs: CRS | None
    unit: float = 1.0

    @classmethod
    def of(cls, stated: str, points: Array, place: str, findings: Findings) -> "Ground":
        """The layer's own system or, where it has none, what its coordinates suggest."""
        try:
            crs = _WGS84 if stated in ("", USUAL) else CRS(stated).to_2d()
        except ProjError:
            raise InputError(
                f"{place}: {stated[:60]!r} is no coordinate system. {_REMEDY}"
            ) from None
        if not np.isfinite(points).all() or np.abs(points).max(initial=0) > 1e12:
            raise InputError(f"{place}: some coordinates are no numbers. Repair its geometries.")
        unsaid = not stated or crs.name.lower().startswith("undefined")
        if not (unsaid or stated == USUAL):
            if not (crs.is_geographic or crs.is_projected):
                return cls(None, crs.axis_info[0].unit_conversion_factor)
            return cls(crs)._checked(points, place)
        if np.abs(points).max(initial=0) > 360:
            findings.warn(
                f"{place} names no coordinate system, and is not in degrees. Its coordinates are "
                f"read as metres. They may be in another unit. {_REMEDY}"
            )
            return cls(None)
        if unsaid:
            findings.note(f"{place} names no coordinate system, and is read as WGS 84 degrees")
        return cls(_WGS84)._checked(points, place)

    def _checked(self, points: Array, place: str) -> "Ground":
        assert self.crs
        try:
            off = ~(np.abs(self.mapped(points)) <= (180, 90)).all(axis=1)
        except ProjError:
            raise InputError(f"{place}: {self.crs.name} is not on the earth. {_REMEDY}") from None
        if off.any():
            x, y = points[off][0]
            raise InputError(
                f"{place}: the point {x:g}, {y:g} is not on the earth in {self.crs.name}. Check "
                f"that longitude comes before latitude. {_REMEDY}"
            )
        return self

    @property
    def axes(self) -> tuple[str, str]:
        """The columns of stations that `mapped` gives."""
        return ("lon", "lat") if self.crs else ("x", "y")

    @property
    def decimals(self) -> int:
        """Of a mapped point, for about a decimetre."""
        return 6 if self.crs else 1

    @cached_property
    def _to_degrees(self) -> Transformer:
        return Transformer.from_crs(self.crs, _WGS84, always_xy=True)

    def mapped(self, points: Array) -> Array:
        """In WGS 84 degrees, or in metres on a plane."""
        if not self.crs:
            return points * self.unit
        lon, lat = self._to_degrees.transform(points[:, 0], points[:, 1])
        return np.column_stack([np.where((lon > 180) & (lon <= 360), lon - 360, lon), lat])

    def unmapped(self, points: Array) -> Array:
        if not self.crs:
            return points / self.unit
        lon, lat = points.T
        return np.column_stack(self._to_degrees.transform(lon, lat, direction="INVERSE"))

    def metres(self, start: Array, end: Array) -> Array:
        """The geodesic distances between points that are `mapped`."""
        if not self.crs:
            return np.hypot(*(end - start).T)
        return np.asarray(_EARTH.inv(*start.T, *end.T)[2])

    def in_space(self, mapped: Array) -> Array:
        """Points between which short straight distances are metres."""
        return in_space(mapped) if self.crs else mapped

    def scale(self, points: Array) -> Array:
        """At each point, the metres in one unit of x and in one of y."""
        step = 1e-5 if self.crs and self.crs.is_geographic else 1.0
        here = self.mapped(points)
        moved = (self.mapped(points - np.copysign(step, points) * axis) for axis in np.eye(2))
        found = np.column_stack([self.metres(here, there) for there in moved]) / step
        return np.maximum(found, 1e-9)
