"""The exception by which a method declines a problem."""


class DoesNotApply(ValueError):
    """The input is sound, but lies outside what the method can do.

    The comparisons show this exception, and no other, as "does not apply". Raise it from a method of your
    own for the same purpose.

    Examples
    --------
    >>> import fsrlib as fsr
    >>> weak = fsr.shear_building([2e5], [3e8], strengths=[1e6])
    >>> try:
    ...     fsr.floor_spectrum(weak, fsr.Eurocode8(2.0), 0.3, method="igusa1983")
    ... except DoesNotApply:
    ...     print("The building yields.")
    The building yields.
    """
