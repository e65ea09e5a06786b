"""The gauge actions, loop by loop in NumPy."""

import itertools

import numpy as np


def loop_traces(links, long, short, length):
    """Re tr of the loops that are `length` links along one axis and one along another, as [replica, t]."""

    def way(axes):
        product, moved = np.eye(links.shape[-1]), links.astype(complex)
        for axis in axes:
            product, moved = product @ moved[..., axis, :, :], np.roll(moved, -1, axis=1 + axis)
        return product

    there = [long] * length
    return (way([*there, short]) * way([short, *there]).conj()).real.sum(axis=(2, 3, 4, 5, 6))


def weighted_loops(action, links):
    """-S, but for a constant: the terms within each time slice, and those between it and the next."""
    terms = np.zeros((2, *links.shape[:2]))
    for long, short in itertools.product((1, 2, 3), range(4)):
        temporal = int(short == 0)
        if short < long:
            terms[temporal] += action.weights[temporal] * loop_traces(links, long, short, 1)
        if short != long and action.has_rectangles:
            terms[temporal] += action.weights[2 + temporal] * loop_traces(links, long, short, 2)
    return terms


def slab_gain(action, slabs):
    """The terms of -S that hold a free link."""
    within, between = weighted_loops(action, slabs)
    return within[:, 1:-1].sum(axis=1) + between[:, :-1].sum(axis=1)


def lattice_gain(action, links):
    return weighted_loops(action, links).sum(axis=(0, 2))
