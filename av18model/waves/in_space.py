"""The potential of one channel against the distance r."""

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.electromagnetic import TERMS, radial_em
from av18model.definition.functions import FUNCTIONS, SOURCES, parse_pair
from av18model.definition.strong import checked_radial, one_pion_radial
from av18model.numerics.arrays import FloatArray
from av18model.transforms.force import AV18, FixedForce, Force, force_of
from av18model.waves.channels import parse_channel
from av18model.waves.double_bessel import coupling


def one_pion_potential(channel: str, r: FloatArray, pair: str, force: FixedForce = AV18) -> FloatArray:
    """Return the part of `channel_potential` that is one-pion exchange."""
    return coupling(FUNCTIONS, parse_channel(channel, pair), pair) @ one_pion_radial(r, force.strengths)[SOURCES]


def channel_potential(
    channel: str, r: ArrayLike, *, pair: str = "np", form: Force | FixedForce | None = None, em: bool = False
) -> FloatArray:
    """Compute the potential in one partial wave against the distance r, as it enters the radial equation.

    Parameters
    ----------
    channel : str
        The partial wave, such as "1S0" or "3S1-3D1", with J from 0 to 19.
    r : array_like
        The distances between the nucleons in fm, as one number or a list. They must be finite and at least 0.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Force, optional
        The force. The default is Argonne v18. An expansion will not do, because it has no functions of r.
    em : bool, optional
        Whether to add the electromagnetic terms of `radial_em`. The default is False.

    Returns
    -------
    ndarray, shape (c, c, len(r))
        The potential in MeV, without the centrifugal barrier. c is 1 for an uncoupled channel and 2 for a coupled one,
        whose lower l comes first. Unlike `partial_wave`, it has no power of i, so the off-diagonal element of
        ³S₁–³D₁ is √8 times the tensor force. For pp with `em`, the vacuum polarisation is infinite at r = 0.

    Raises
    ------
    ValueError
        If an argument is outside its limits, if the pair has no such channel, or if `form` is not a `Force`.

    See Also
    --------
    radial : The 18 functions of which this is a sum.
    partial_wave : The same channel in momentum space.

    Examples
    --------
    The repulsive core of ¹S₀, its attractive well, and the pion's tail:

    >>> import av18model as av18
    >>> av18.channel_potential("1S0", [0.0, 0.9, 2.0])[0, 0].round(1).tolist()
    [2889.4, -110.4, -6.0]
    """
    pair = parse_pair(pair)
    waves = parse_channel(channel, pair)
    r = np.atleast_1d(limits.RADIUS.array("r", r))
    if r.ndim != 1:
        raise limits.ArgumentError("r", f"must be a number or a flat list, not an array of shape {r.shape}")
    force = force_of(form)
    if force is None:
        raise limits.ArgumentError("form", f"must be a Force, since only that has functions of r, not {form}")
    potential = coupling(FUNCTIONS, waves, pair) @ checked_radial(r, force.strengths)[SOURCES]
    if em:
        factors = coupling(TERMS, waves, pair)[..., None]
        # A term that this element lacks adds nothing, even where it is infinite.
        potential += (factors * np.where(factors != 0, radial_em(r), 0)).sum(axis=2)
    return potential
