"""Instances between the tiny ones of `tests.support` and a city."""

import numpy as np

from tests.support import instance_of, random_instance, with_brief


def middling(seed, slots=120, people=150, products=4, share=0.3, density=0.05, **limits):
    draw = np.random.default_rng(seed)
    dense = (draw.random((slots, people)) < density) * draw.choice([0.2, 0.4, 0.6, 1.0], (slots, 1))
    value = draw.random((people, products)) < 0.5
    return instance_of(dense, draw.uniform(1, 5, slots), value, value.sum(axis=0) * share, **limits)


def small(seed):
    """Too large to try every plan, and small enough for an integer program. Every third has every kind of rule."""
    instance = random_instance(seed, slots=12 + seed % 7, people=8, products=2 + seed % 2, common=seed % 5 == 0)
    return with_brief(instance, seed) if seed % 3 == 0 else instance
