"""Rotations: shipments that lose the same number of lots, as a loaded train and its return do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array

NONE = -1  # in place of the number of a member or of a rotation
PART_NUMBER = r"(#\d+)+$"  # saving calls the parts of a split shipment A#1, A#2 and so on


@dataclass(frozen=True, eq=False)
class Rotations:
    """Which rows of a list of freight belong together.

    A *member* is one shipment of a rotation. It has several rows where it is split in parts.
    A rotation of a single member ties nothing, and is left out.
    """

    member: Array  # for each row
    rotation_of_member: Array

    @classmethod
    def of(cls, network: Network) -> "Rotations":
        """The rotations that the shipments state."""
        if "shipments.rotation" not in network.applied:
            return cls.none(len(network.volume))
        names = network.column("shipments.rotation", "")
        rows = np.flatnonzero(names != "")
        table = network.shipment_table.iloc[rows]
        whole_id = table["id"].str.replace(PART_NUMBER, "", regex=True)
        keys = pd.MultiIndex.from_arrays(
            [names[rows], whole_id, table["origin"], table["destination"]]
        )
        member = np.full(len(names), NONE)
        member[rows] = pd.factorize(keys)[0]
        return cls._numbered(pd.factorize(names)[0], member)

    @classmethod
    def none(cls, rows: int) -> "Rotations":
        return cls(np.full(rows, NONE), np.empty(0, int))

    @classmethod
    def _numbered(cls, rotation: Array, member: Array) -> "Rotations":
        """From any labels for each row, with members and rotations numbered from 0."""
        rows = np.flatnonzero(member != NONE)
        _, first = np.unique(member[rows], return_index=True)
        members_in = np.bincount(rotation[rows[first]])
        rows = rows[members_in[rotation[rows]] > 1]
        _, first, numbers = np.unique(member[rows], return_index=True, return_inverse=True)
        renumbered = np.full(len(member), NONE)
        renumbered[rows] = numbers
        return cls(renumbered, np.unique(rotation[rows[first]], return_inverse=True)[1])

    def __len__(self) -> int:
        return int(self.rotation_of_member.max(initial=NONE)) + 1

    @cached_property
    def tied(self) -> Array:
        """For each row: is it in a rotation?"""
        return self.member != NONE

    @cached_property
    def rotation(self) -> Array:
        """For each row."""
        return np.append(self.rotation_of_member, NONE)[self.member]

    def take(self, rows: Array) -> "Rotations":
        """The rotations among these rows."""
        return self._numbered(self.rotation[rows], self.member[rows])

    def without(self, marked: Array) -> "Rotations":
        """The rotations of the same rows, less each member that has a marked row."""
        leaves = np.append(self.sum_by_member(marked) > 0, True)[self.member]
        return self._numbered(self.rotation, np.where(leaves, NONE, self.member))

    def with_partners(self, marked: Array) -> Array:
        """For each row: is it marked, or in one rotation with a row that is?"""
        return marked | np.isin(self.rotation, self.rotation[marked & self.tied])

    def sum_by_member(self, of_row: Array) -> Array:
        tied = self.tied
        return np.bincount(self.member[tied], of_row[tied], len(self.rotation_of_member))

    def sum_by_rotation(self, of_row: Array) -> Array:
        return np.bincount(self.rotation[self.tied], of_row[self.tied], len(self))

    def highest(self, of_member: Array) -> Array:
        """For each member: the highest of these figures in its rotation."""
        of_rotation = np.full(len(self), -np.inf)
        np.maximum.at(of_rotation, self.rotation_of_member, of_member)
        return of_rotation[self.rotation_of_member]

    def uneven(self, of_row: Array) -> Array:
        """The rotations whose members differ in the sum of this figure."""
        of_member = self.sum_by_member(of_row)
        return np.unique(self.rotation_of_member[of_member < self.highest(of_member)])
