"""The exceptions."""


class DefinitionError(ValueError):
    """Bad input: a definition, a point or an option.

    >>> mcfrac.rule("x0 = x0 - x7", dim=2)
    Traceback (most recent call last):
    mcfrac.DefinitionError: ...x7...
    """

    __module__ = "mcfrac"


class UndecidedError(RuntimeError):
    """A value, a formula or a file was asked of a result that has none. Its `status` tells beforehand.

    >>> mcfrac.algorithm("jacobi-perron").density()(1, 2, 3)
    Traceback (most recent call last):
    mcfrac.UndecidedError: no density was proved...
    """

    __module__ = "mcfrac"
