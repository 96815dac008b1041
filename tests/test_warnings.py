"""What a later Python or library will refuse fails the tests today."""

import warnings

import pytest


@pytest.mark.parametrize("module", ["cli.main", "domain.values.years", "ledger", "migrations.env"])
@pytest.mark.parametrize("kind", [DeprecationWarning, PendingDeprecationWarning, FutureWarning])
def test_a_deprecated_call_in_our_code_is_an_error(module, kind):
    with pytest.raises(kind):
        warnings.warn_explicit("Made up", kind, "file.py", 1, module)
