"""Built-in populations. A config names them with `_target_`, just as it names a user's own."""

from simstudy.populations._mixture import mixture
from simstudy.populations._series import series
from simstudy.populations._weibulls import weibull_mixture

__all__ = ["mixture", "series", "weibull_mixture"]
