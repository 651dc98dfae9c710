"""The headings of a table and the meaning of its numbers, typeset as mathematics."""

import re

from ._grid import Grid

_HEADINGS = {
    "alpha": r"$\alpha$",
    "dim": "$n$",
    "degree": "$d$",
    "count": "$N$",
    "power": "$k$",
    "i": "$i$",
    "j": "$j$",
    "classical": r"$[t^k]\,C_d$",
    "normalised": r"$[t^k]\,G_d$",
    "node": "$t_i$",
    "weight": "$w_i$",
    "lam": r"$\lambda$",
    "minimal_polynomial": r"minimal polynomial of $\lambda$",
    "kolmogorov": "Kolmogorov",
    "arccos": r"$\arccos$ bound",
    "newman_shapiro": "Newman--Shapiro",
}
_OWN_HEADINGS = {("filter", "multiplier"): "$m_j$", ("zonal", "coefficient"): r"$[t^k]\,Z_d$"}

_ROOT = r"Here $\lambda$ is the largest root of $G_{k+1}$, with $d = 2k$ and $\alpha = (n - 2)/2$."
_CAPTIONS = {
    "gegenbauer": r"The coefficients of $t^k$ in the Gegenbauer polynomials $C_d$ (classical) and "
    r"$G_d$ (with $G_d(1) = 1$), which are orthogonal for $(1 - t^2)^{\alpha - 1/2}$. On the "
    r"sphere $S^{n-1}$, $\alpha = (n - 2)/2$.",
    "zonal": r"The coefficients of $t^k$ in $Z_d = (\dim H_d)\,G_d/|S|$, where $G_d(1) = 1$ and "
    r"$|S|$ is the area of $S^{n-1}$.",
    "filter": r"The multipliers of the optimal filter $u = \sum m_j Z_j$ of degree $d$ on "
    rf"$S^{{n-1}}$, with $m_0 = 1$ and $m_1 = \lambda$. {_ROOT}",
    "radon": r"The factor by which integration over the great subspheres of $S^{n-1}$, for surface "
    r"area, multiplies the harmonics of degree $d$.",
    "gauss": r"The nodes $t_i$ and weights $w_i$ of the Gauss rule with $N$ nodes for the weight "
    r"$(1 - t^2)^{\alpha - 1/2}$ on $[-1, 1]$, not normalised.",
    "sphere": r"The weights $w_i$ and nodes $x$ of the product rule for surface area on $S^{n-1}$: "
    r"Gauss nodes in $x_1, x_2, \dots$ and equal angles from 0 in the last two coordinates.",
    "bounds": r"Errors at degree $d$ on $S^{n-1}$, per unit of the Lipschitz constant: a lower "
    r"bound for any method (Kolmogorov), the worst case of the exact convolution (sharp), the "
    rf"bound for Algorithm~2 ($\arccos$), and the paper's bound (Newman--Shapiro). {_ROOT}",
}
_DIGITS = "Every printed digit is proved: a value is the true number, rounded to nearest."


def heading(grid: Grid, column: str) -> str:
    known = _OWN_HEADINGS.get((grid.kind, column)) or _HEADINGS.get(column)
    return known or re.sub(r"^x([0-9]+)$", r"$x_{\1}$", column)


def caption(grid: Grid) -> str:
    if (text := _CAPTIONS.get(grid.kind)) is None:
        meaning = grid.meaning.replace("10^(-digits)", f"$10^{{-{grid.digits}}}$")
        meaning = meaning.replace("degree j", "degree $j$").replace("with these exponents", "shown")
        meaning = re.sub(r"\w+\.coefficients", r"\\texttt{\g<0>}", meaning)
        degree = grid.command.partition(" --degree ")[2].split()[0]
        text = f"The {meaning}. The polynomial has degree {degree}."
    return f"{text} {_DIGITS}" if grid.digits else text
