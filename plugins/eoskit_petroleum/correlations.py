"""A cut's constants from its boiling point and gravity, in the papers' degrees Rankine and psia."""

import math
from typing import NamedTuple

TWU = "Twu, Fluid Phase Equilib. 16 (1984) 137"
KESLER_LEE = "Kesler and Lee, Hydrocarbon Process. 55 (1976) 153"
RANKINE, PSI = 1 / 1.8, 6894.757293168
_ATMOSPHERE, _BTU_PER_POUND = 101325.0, 4186.8


class Cut(NamedTuple):
    """In SI."""

    SG: float
    Tb: float
    M: float
    Tc: float
    Pc: float

    @property
    def watson(self) -> float:
        return math.cbrt(self.Tb / RANKINE) / self.SG

    @property
    def omega(self) -> float:
        Tr, K = self.Tb / self.Tc, self.watson
        if Tr > 0.8:
            return -7.904 + 0.1352 * K - 0.007465 * K**2 + 8.359 * Tr + (1.408 - 0.01063 * K) / Tr
        simple = 5.92714 - 6.09648 / Tr - 1.28862 * math.log(Tr) + 0.169347 * Tr**6
        slope = 15.2518 - 15.6875 / Tr - 13.4721 * math.log(Tr) + 0.43577 * Tr**6
        return (math.log(_ATMOSPHERE / self.Pc) - simple) / slope

    @property
    def heat_capacity(self) -> tuple[float, ...]:
        """The polynomial of the ideal gas, without the small correction for naphthenes."""
        K = self.watson
        own = -0.33886 + 0.02827 * K, -(0.9291 - 1.1543 * K + 0.0368 * K**2) * 1e-4, -1.6658e-7
        return tuple(each * _BTU_PER_POUND * self.M / RANKINE**k for k, each in enumerate(own))


def _factor(f: float) -> float:
    return ((1 + 2 * f) / (1 - 2 * f)) ** 2


def twu(theta: float, SG: float) -> Cut:
    """From the n-alkane of the same boiling point, where `theta` is the logarithm of that one's g/mol."""
    Tb = math.exp(5.71419 + 2.71579 * theta - 0.28659 * theta**2 - 39.8544 / theta - 0.122488 / theta**2)
    Tb += 35.3155 * theta**2 - 24.7522 * theta
    Tr = 0.533272 + 0.191017e-3 * Tb + 0.779681e-7 * Tb**2 - 0.284376e-10 * Tb**3 + 0.959468e28 / Tb**13
    a, r = 1 - Tr, 1 / math.sqrt(Tb)
    Pc = (3.83354 + 1.19629 * math.sqrt(a) + 34.8888 * a + 36.1952 * a**2 + 104.193 * a**4) ** 2
    alkane = 0.843593 - 0.128624 * a - 3.36159 * a**3 - 13749.5 * a**12
    dT, dV, dP = map(math.expm1, (5 * (alkane - SG), 4 * (alkane**2 - SG**2), 0.5 * (alkane - SG)))
    in_T = _factor(dT * (-0.362456 * r + (0.0398285 - 0.948125 * r) * dT))
    in_V = _factor(dV * (0.46659 * r + (-0.182421 + 3.01721 * r) * dV))
    in_P = _factor(
        dP * (2.53262 - 46.1955 * r - 0.00127885 * Tb + (-11.4277 + 252.14 * r + 0.00230535 * Tb) * dP)
    )
    in_M = _factor(dT * (abs(0.012342 - 0.328086 * r) + (-0.0175691 + 0.193168 * r) * dT))
    return Cut(
        SG,
        Tb * RANKINE,
        math.exp(theta * in_M) / 1e3,
        Tb / Tr * in_T * RANKINE,
        Pc * in_T / in_V * in_P * PSI,
    )
