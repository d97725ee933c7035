"""The paper's test, step by step in plain SciPy. It is slow, and shares no code with the engine.

θ is the paper's (α₁, α₂, β₁, β₂, p): shapes, scales and the first weight.
"""

import numpy as np
from scipy import integrate, optimize, special, stats


def cdf(x, theta):
    a1, a2, b1, b2, p = theta
    return -p * np.expm1(-((x / b1) ** a1)) - (1 - p) * np.expm1(-((x / b2) ** a2))


def logpdf(x, theta):
    a1, a2, b1, b2, p = theta
    parts = [
        np.log(a / b) + (a - 1) * np.log(x / b) - (x / b) ** a for a, b in ((a1, b1), (a2, b2))
    ]
    return np.logaddexp(np.log(p) + parts[0], np.log1p(-p) + parts[1])


def fit(x):
    """Step 1: the best of five starts, each splitting the sorted sample in two."""

    def unpack(free):
        return np.append(np.exp(free[:4]), special.expit(free[4]))

    ordered, found = np.sort(x), []
    for share in (0.2, 0.35, 0.5, 0.65, 0.8):
        parts = np.split(np.log(ordered), [int(share * len(x))])
        start = [
            *(-np.log(part.std()) for part in parts),
            *map(np.mean, parts),
            special.logit(share),
        ]
        with np.errstate(all="ignore"):
            result = optimize.minimize(
                lambda free: -logpdf(x, unpack(free)).sum(), start, jac="3-point", tol=1e-6
            )
        if abs(result.x[0] - result.x[1]) < np.log(20):
            found.append((result.fun, unpack(result.x)))
    return min(found, key=lambda pair: pair[0])[1]


def cramer_von_mises(x, theta):
    """Steps 2 and 3."""
    n, z = len(x), cdf(np.sort(x), theta)
    return np.sum((z - (2 * np.arange(1, n + 1) - 1) / (2 * n)) ** 2) + 1 / (12 * n)


def quantile(t, theta):
    """The secant method from the components' quantiles, kept inside the bracket that they give."""
    a1, a2, b1, b2, _ = theta
    low, high = sorted(b * abs(np.log1p(-t)) ** (1 / a) for a, b in ((a1, b1), (a2, b2)))
    older, newer = low, high
    while abs(newer - older) > 1e-11 * newer:
        g_older, g_newer = cdf(older, theta) - t, cdf(newer, theta) - t
        if g_newer == 0:
            break
        with np.errstate(divide="ignore", invalid="ignore"):
            secant = (older * g_newer - newer * g_older) / (g_newer - g_older)
        older, newer = newer, secant if low < secant < high else (low + high) / 2
        low, high = (newer, high) if cdf(newer, theta) < t else (low, newer)
    return newer


def psi(s, theta):
    """Step 4."""
    a1, a2, b1, b2, p = theta
    x = np.array([quantile(t, theta) for t in s])
    h1, h2 = (x / b1) ** a1, (x / b2) ** a2
    one, two = p * h1 * np.exp(-h1), (1 - p) * h2 * np.exp(-h2)
    by_shape = [one * np.log(x / b1), two * np.log(x / b2)]
    return np.array([*by_shape, -one * a1 / b1, -two * a2 / b2, np.exp(-h2) - np.exp(-h1)])


def hessian(function, at, relative=1e-4):
    steps = relative * np.diag(np.abs(at))
    corners = ((1, 1), (1, -1), (-1, 1), (-1, -1))
    second = [
        [sum(i * j * function(at + i * u + j * v) for i, j in corners) for v in steps]
        for u in steps
    ]
    return np.array(second) / (4 * np.outer(steps.diagonal(), steps.diagonal()))


def observed_information(x, theta):
    """Step 5."""
    return -hessian(lambda at: logpdf(x, at).sum(), theta) / len(x)


def expected_information(theta):
    x = np.exp(np.linspace(*np.log([quantile(1e-12, theta), quantile(1 - 1e-12, theta)]), 4001))
    steps = 1e-6 * np.diag(theta)
    scores = np.array(
        [(logpdf(x, theta + h) - logpdf(x, theta - h)) / (2 * h.sum()) for h in steps]
    )
    return integrate.simpson(scores[:, None] * scores * x * np.exp(logpdf(x, theta)), x=np.log(x))


def eigenvalues(theta, information, m, weight, statistic="cvm"):
    """Steps 6 and 7. The paper's weight is 1/m; 1/(m + 1) converges faster."""
    s = np.arange(1, m + 1) / (m + 1)
    gradient = psi(s, theta)
    rho = (
        np.minimum.outer(s, s)
        - np.outer(s, s)
        - gradient.T @ np.linalg.solve(information, gradient)
    )
    if statistic == "ad":
        rho /= np.sqrt(np.outer(s - s * s, s - s * s))
    if statistic == "watson":
        rho = np.pad(rho, (0, 1))
        rho = rho - rho.mean(axis=0) - rho.mean(axis=1)[:, None] + rho.mean()
    return np.linalg.eigvalsh(weight * rho)[::-1]


def imhof(t, weights):
    """Step 8."""
    t, weights = t / np.abs(weights).max(), weights / np.abs(weights).max()

    def integrand(u):
        angle = (np.arctan(weights * u).sum() - t * u) / 2
        return np.sin(angle) / u * np.exp(-np.log1p((weights * u) ** 2).sum() / 4)

    return 0.5 + integrate.quad(integrand, 0, np.inf, limit=500, epsabs=1e-10)[0] / np.pi


def pvalue(x, m=100):
    """The whole procedure as printed, with its slips mended and negative eigenvalues dropped."""
    theta = fit(x)
    weights = eigenvalues(theta, observed_information(x, theta), m, 1 / m)
    return imhof(cramer_von_mises(x, theta), weights[weights > 0])


def distribution(family, first, second):
    """A component as SciPy has it, from the two parameters that a fit reports."""
    return {
        "weibull": lambda: stats.weibull_min(first, scale=second),
        "gamma": lambda: stats.gamma(first, scale=second),
        "lognormal": lambda: stats.lognorm(second, scale=np.exp(first)),
        "normal": lambda: stats.norm(first, second),
    }[family]()


def mixed(method, x, families, values):
    """The pdf, cdf or sf of any model, with `values` in the order of a fit's `parameters`."""
    one = getattr(distribution(families[0], *values[:2]), method)(x)
    if len(families) == 1:
        return one
    two = getattr(distribution(families[1], *values[3:5]), method)(x)
    return values[2] * one + (1 - values[2]) * two
