"""What can be worked out rather than measured. The information measures are gathered here.

>>> from picofec import theory
>>> theory.entropy([0.5, 0.5])
1.0
"""

from picofec.theory.discrete import bsc_capacity, channel_capacity
from picofec.theory.information import (
    entropy,
    entropy_of_counts,
    extension,
    information_content,
    least_bits,
    redundancy,
)
from picofec.theory.joint import (
    joint_entropies,
    joint_of_channel,
    joint_of_samples,
    mutual_information,
)
from picofec.theory.markov import (
    entropy_rate,
    estimate_markov,
    markov_source,
    stationary_distribution,
)
from picofec.theory.prefix import (
    ambiguity,
    is_prefix_free,
    is_uniquely_decodable,
    kraft_sum,
    mean_length,
    prefix_pair,
)
from picofec.theory.samples import Sample

__all__ = [
    "Sample",
    "ambiguity",
    "bsc_capacity",
    "channel_capacity",
    "entropy",
    "entropy_of_counts",
    "entropy_rate",
    "estimate_markov",
    "extension",
    "information_content",
    "is_prefix_free",
    "is_uniquely_decodable",
    "joint_entropies",
    "joint_of_channel",
    "joint_of_samples",
    "kraft_sum",
    "least_bits",
    "markov_source",
    "mean_length",
    "mutual_information",
    "prefix_pair",
    "redundancy",
    "stationary_distribution",
]
