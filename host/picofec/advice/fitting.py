"""The channel that explains a capture: a BSC or a Gilbert-Elliott model, and byte slips."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize
from scipy.special import expit, logit, xlog1py, xlogy

from picofec.advice.capture import Capture
from picofec.channels.gilbert import Gilbert, moves
from picofec.channels.memoryless import Bsc
from picofec.channels.series import Series
from picofec.channels.slip import Slip
from picofec.sweeps.intervals import clopper_pearson

# The logits of a Gilbert channel's p, recover, bad and good.
Logits = NDArray[np.float64]

_BOUNDS = [(-25.0, 0.0), (-16.0, 4.0), (-12.0, 4.0), (-25.0, 0.0)]
_WORSE = (1, -1, 1, 1)  # the way in which each makes the channel worse
_DROP = 1.92  # of the log-likelihood, at the end of a 95% interval
_LEAST_GAIN = 8.1  # chance gives three more parameters such a gain once in 1,000 captures
_FEW = 30  # errors, bursts or slips


@dataclass(frozen=True)
class Fit:
    """The channel that explains a capture."""

    channel: Bsc | Gilbert | Series  # the likeliest; with slips, the noise and then a Slip
    cautious: Bsc | Gilbert | Series  # with each parameter at the bad end of its 95% interval
    gain: float  # the log-likelihood of the best Gilbert channel, less that of the best BSC
    warnings: tuple[str, ...]  # where the capture says too little
    bits: int = 0  # in the capture
    errors: int = 0  # among those, after realigning
    dropped: int = 0  # bytes
    inserted: int = 0  # bytes
    slips: int = 0  # runs of either

    @property
    def bursty(self) -> bool:
        """Whether the errors come in bursts."""
        return isinstance(self.channel.stages[0], Gilbert)

    def describe_bursts(self) -> str:
        """The mean time in the bad and in the good state, in words."""
        if not isinstance(noise := self.channel.stages[0], Gilbert):
            return "no sign of them"
        length, apart = 1 / noise.recover, 1 / noise.p
        return f"yes: bursts of {length:,.0f} bits on average, {apart:,.0f} bits apart"


def fit(capture: Capture, frame_bytes: int = 256) -> Fit:
    """The noise, and the slips if there were any.

    A `Slip` loses single bytes. Its rate is set to hit as many frames of `frame_bytes` as the
    capture's runs did: each hits one, and one more for each frame's length that it goes on.
    """
    noise = _fit_noise(capture)
    if not capture.slips:
        return noise
    sent = capture.bits // 8 + capture.dropped
    hit_by_drops = capture.drops + (capture.dropped - capture.drops) / frame_bytes
    rates = hit_by_drops / sent, capture.insertions / sent
    _, highest = clopper_pearson(min(capture.slips, sent), sent)
    margin = max(1, highest * sent / capture.slips)
    likeliest, worst = (Slip(*(_rounded(min(1, by * r)) for r in rates)) for by in (1, margin))
    warnings = list(noise.warnings)
    if capture.dropped > 2 * capture.drops:
        warnings.append(
            f"Bytes were lost in runs, of {capture.dropped / capture.drops:,.0f} on average, as "
            "when a buffer overflows. The fitted rate counts the frames that are hit, not bytes."
        )
    if capture.slips < _FEW:
        warnings.append("There are few slips (lost or inserted bytes): record for longer.")
    return replace(
        noise,
        channel=Series(noise.channel, likeliest),
        cautious=Series(noise.cautious, worst),
        warnings=tuple(warnings),
        dropped=capture.dropped,
        inserted=capture.inserted,
        slips=capture.slips,
    )


def _fit_noise(capture: Capture) -> Fit:
    """Maximum likelihood. Schwarz's criterion (BIC) decides between a BSC and bursts."""
    warnings, seen = list(capture.warnings), capture.times.size
    gain = 0.0
    if 1 < seen < capture.span:
        likelihood = _likelihood(capture)
        best = _maximise(likelihood, capture)
        p = seen / capture.span
        gain = max(0.0, float(likelihood(best) - xlogy(seen, p) - xlog1py(capture.span - seen, -p)))
        if seen < capture.errors:
            warnings.append(
                f"Bursts were looked for in the first {seen:,} errors ({capture.span // 8:,} "
                f"bytes), where {p:.3g} of the bits are wrong."
            )
        if gain > max(_LEAST_GAIN, 1.5 * math.log(seen)):
            channel = _gilbert(best, capture.order)
            if channel.bad_share * channel.recover * capture.span < _FEW:
                warnings.append("There are few bursts to estimate from: record for longer.")
            cautious = _gilbert(_worst(likelihood, best), capture.order)
            return Fit(channel, cautious, gain, tuple(warnings), capture.bits, capture.errors)
    if not seen:
        warnings.append("No errors were seen, so this is an upper bound, and blind to rare bursts.")
    elif seen < _FEW:
        warnings.append("There are too few errors to rule out bursts: record for longer.")
    _, highest = clopper_pearson(capture.errors, capture.bits)
    likeliest, worst = Bsc(_rounded(capture.errors / capture.bits)), Bsc(_rounded(highest))
    return Fit(likeliest, worst, gain, tuple(warnings), capture.bits, capture.errors)


def _likelihood(capture: Capture) -> Callable[[Logits], float]:
    """The forward algorithm, from error to error, so that clean bits cost nothing."""
    runs = np.diff(capture.times, prepend=-1, append=capture.span) - 1  # of right bits
    lengths, which = np.unique(runs, return_inverse=True)

    def likelihood(logits: Logits) -> float:
        p, recover, bad, good = expit(logits)
        if_right, if_wrong = moves(p, recover, bad, good)
        # The powers of the matrix for a right bit, over those of its greater eigenvalue.
        # They are real, as for any positive 2 x 2 matrix, though numpy may type them as complex.
        values, vectors = (part.real for part in np.linalg.eig(if_right))
        scaled = (values / values.max()) ** lengths[:, None]
        right = ((vectors * scaled[:, None]) @ np.linalg.inv(vectors)).clip(min=1e-300)
        factors = (right @ if_wrong)[which]
        factors[-1] = right[which[-1]]  # no error ends the last run
        total = runs.sum() * math.log(values.max())
        while len(factors) > 1:  # multiply them in pairs, and keep them near 1
            pairs = factors[:-1:2] @ factors[1::2]
            scales = pairs.reshape(-1, 4) @ np.ones(4)
            total += np.log(scales).sum()
            factors = np.concatenate([pairs / scales[:, None, None], factors[2 * len(pairs) :]])
        return float(total + math.log(factors[0].sum(axis=1) @ [recover, p] / (p + recover)))

    return likelihood


def _maximise(likelihood: Callable[[Logits], float], capture: Capture) -> Logits:
    """Climb from the likeliest of some guesses, in which errors up to `gap` apart are a burst."""
    gaps, seen, guesses = np.diff(capture.times), capture.times.size, []
    for gap in 4 ** np.arange(1, 9):
        inside = gaps[gaps <= gap]
        bursts, bad_bits = seen - inside.size, inside.sum() + 2
        for alone in (0.02, 0.5):  # the share of those bursts that are stray errors
            bad_runs = bursts * (1 - alone)
            guess = [
                bad_runs / capture.span,
                bad_runs / (bad_bits + 2 * bad_runs),
                (inside.size + 1) / (bad_bits + 1),
                bursts * alone / capture.span,
            ]
            guesses.append(logit(guess).clip(*np.transpose(_BOUNDS)))
    start = max(guesses, key=likelihood)
    found = minimize(
        lambda logits: -likelihood(logits) / seen,
        start,
        method="L-BFGS-B",
        bounds=_BOUNDS,
        options={"maxfun": 300, "eps": 1e-5},
    )
    return np.asarray(found.x)


def _worst(likelihood: Callable[[Logits], float], best: Logits) -> Logits:
    """Each parameter as bad as the capture allows, with the others held at their best."""
    floor = likelihood(best) - _DROP

    def margin(value: float, index: int) -> float:
        return likelihood(np.where(np.arange(best.size) == index, value, best)) - floor

    worst = best.copy()
    for index, (way, bounds) in enumerate(zip(_WORSE, _BOUNDS, strict=True)):
        worst[index] = end = bounds[way > 0]
        if margin(end, index) < 0:
            worst[index] = brentq(margin, best[index], end, args=(index,), xtol=1e-3)
    return worst


def _gilbert(logits: Logits, order: str) -> Gilbert:
    p, recover, bad, good = map(_rounded, expit(logits))
    return Gilbert(p, recover, bad, good, order)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
